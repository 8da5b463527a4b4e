#!/usr/bin/env node
// A stand-in PLC: plays a CSV recording over OPC UA on loopback and holds the
// PLC side of the setpoint handshake. README.md describes tags, log and drills.
"use strict";
const fs = require("node:fs");
const path = require("node:path");
const readline = require("node:readline");
const { parseArgs } = require("node:util");

// stdout carries JSON lines only; node-opcua prints its warnings with console.log.
console.log = console.info = console.error;

const HOST = "127.0.0.1";
const SECONDS_PER = { s: 1, min: 60, h: 3600, d: 86400 };
const DECOY_VALUE = -999;
const USAGE = `node plc.js --pki DIR [options]
  --pki DIR             folder for the server's keys, outside any git work tree
  --csv FILE            recording: first column time, the others become Double tags
  --speed N             seconds of recording per real second (1)
  --time-unit U         unit of a numeric time column: s, min, h or d (s)
  --start ISO           the date that numeric time 0 stands for (2020-01-01T00:00:00Z)
  --gaps hold|bad       an empty cell keeps the last sample, or turns Bad (hold)
  --wait                stay on the first row until the command "play"
  --setpoint NAME=X     adds NAME.Request and NAME.Active with fallback X; repeatable
  --switch NAME=A,B,C,D adds Boolean NAME.Request and NAME.Active: a timer of A on and B off, and
                        least times of C on and D off, in seconds of the recording; repeatable
  --watchdog S          real seconds TwinHeartbeat may stand still (5)
  --permit on|off       Permit at start (on)
  --scan MS             PLC cycle in real milliseconds (100)
  --port N              port on ${HOST}; 0 picks a free one (4840)
  --uri URI             namespace of the tags (urn:stand-in:plc)
  --ns-shift N          raise the namespace index by N; decoy tags take the old index (0)
  --max-read N          MaxNodesPerRead; 0 is no limit (0)
  --max-write N         MaxNodesPerWrite; 0 is no limit (0)
  --max-browse N        MaxNodesPerBrowse; 0 is no limit (0)
  --max-sessions N      sessions open at once (10)
  --strict-writes       refuse writes that carry a timestamp or a non-zero status
  --lag MS              show a written value that much later, as a gateway does (0)
  --async               answer writes with GoodCompletesAsynchronously
  --skew S              shift the source timestamps, and not Clock, by S seconds; write --skew=-S (0)
  --user U --password P require SignAndEncrypt and this login
  --policy NAME         with --user: the one security policy on offer (Basic256Sha256)
  --known-clients-only  with --user: refuse client certificates not yet trusted`;

function emit(event, fields = {}) {
  const line = { event, at: new Date().toISOString(), ...fields };
  // JSON has no NaN or Infinity, and null would hide them.
  const spell = (_, v) => (typeof v === "number" && !Number.isFinite(v) ? String(v) : v);
  process.stdout.write(JSON.stringify(line, spell) + "\n");
}

// ---- Command line and recording -------------------------------------------

const isDecimal = (text) => /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text);

function toNumber(text) {
  if (isDecimal(text)) return Number(text);
  if (/^nan$/i.test(text)) return NaN;
  if (/^[-+]?inf(inity)?$/i.test(text)) return text[0] === "-" ? -Infinity : Infinity;
  throw new Error(`"${text}" is not a number`);
}

/** ISO 8601 to epoch milliseconds. A time without a zone is UTC. */
function toEpoch(text) {
  const m = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[-+]\d\d:?\d\d)?)?$/.exec(text);
  const ms = m ? Date.parse(`${m[1]}T${m[2] ?? "00:00"}${m[3] ?? "Z"}`) : NaN;
  if (Number.isNaN(ms)) throw new Error(`"${text}" is not an ISO 8601 time`);
  return ms;
}

function readOptions() {
  const text = (value) => ({ type: "string", default: value });
  const flag = { type: "boolean", default: false };
  const { values: v } = parseArgs({
    options: {
      pki: text(""), csv: text(""), speed: text("1"), "time-unit": text("s"),
      start: text("2020-01-01T00:00:00Z"), gaps: text("hold"), wait: flag,
      setpoint: { type: "string", multiple: true, default: [] },
      switch: { type: "string", multiple: true, default: [] },
      watchdog: text("5"), permit: text("on"), scan: text("100"), port: text("4840"),
      uri: text("urn:stand-in:plc"), "ns-shift": text("0"), "max-read": text("0"),
      "max-write": text("0"), "max-browse": text("0"), "max-sessions": text("10"), "strict-writes": flag,
      lag: text("0"), async: flag, skew: text("0"), policy: text("Basic256Sha256"),
      user: text(""), password: text(""), "known-clients-only": flag, help: flag,
    },
  });
  if (v.help) {
    console.error(USAGE);
    process.exit(0);
  }
  const checked = (name, ok, wanted) => {
    if (!ok) throw new Error(`--${name} must be ${wanted}`);
    return v[name];
  };
  const positive = (name) => Number(checked(name, isDecimal(v[name]) && v[name] > 0, "above 0"));
  const whole = (name) => Number(checked(name, /^\d+$/.test(v[name]), "a whole number"));
  const oneOf = (name, words) => checked(name, words.includes(v[name]), words.join(" or "));

  const pki = path.resolve(checked("pki", v.pki, "given (see --help)"));
  for (let dir = pki; dir !== path.dirname(dir); dir = path.dirname(dir)) {
    checked("pki", !fs.existsSync(path.join(dir, ".git")), "outside any git work tree: it holds a private key");
  }
  checked("user", !v.user === !v.password, "given together with --password");
  checked("known-clients-only", v.user || !v["known-clients-only"], "given together with --user");
  return {
    pki, csv: v.csv, uri: v.uri, wait: v.wait, user: v.user, password: v.password,
    speed: positive("speed"), scanMs: positive("scan"), watchdogMs: positive("watchdog") * 1000,
    unitMs: SECONDS_PER[oneOf("time-unit", Object.keys(SECONDS_PER))] * 1000,
    start: toEpoch(v.start), gaps: oneOf("gaps", ["hold", "bad"]),
    permit: oneOf("permit", ["on", "off"]) === "on",
    port: whole("port"), nsShift: whole("ns-shift"), maxRead: whole("max-read"),
    maxWrite: whole("max-write"), maxBrowse: whole("max-browse"), maxSessions: whole("max-sessions"),
    lagMs: whole("lag"), answersAsync: v.async, policy: v.policy,
    stampSkewMs: 1000 * checked("skew", isDecimal(v.skew), "a number"),
    strictWrites: v["strict-writes"], knownClientsOnly: v["known-clients-only"],
    setpoints: v.setpoint.map((item) => {
      const m = /^(.+)=(.+)$/.exec(item);
      checked("setpoint", m && isDecimal(m[2]), "NAME=FALLBACK, such as DO=2.0");
      return { name: m[1], fallback: Number(m[2]) };
    }),
    switches: v.switch.map((item) => {
      const m = /^(.+)=(\d+),(\d+),(\d+),(\d+)$/.exec(item);
      checked("switch", m, "NAME=ON,OFF,LEAST_ON,LEAST_OFF, such as air=3600,3600,600,600");
      const [on, off, leastOn, leastOff] = m.slice(2).map((seconds) => 1000 * seconds);
      return { name: m[1], timerMs: { true: on, false: off }, leastMs: { true: leastOn, false: leastOff } };
    }),
  };
}

function splitCells(line) {
  const cells = [""];
  let quoted = false;
  for (let i = 0; i < line.length; i++) {
    if (line[i] === '"' && !(quoted && line[i + 1] === '"')) quoted = !quoted;
    else if (line[i] === "," && !quoted) cells.push("");
    else cells[cells.length - 1] += line[i] === '"' ? line[i++] : line[i];
  }
  return cells.map((cell) => cell.trim());
}

/** Returns column names and rows of { time, values }; an empty cell is null. */
function readRecording(opt) {
  if (!opt.csv) return { names: [], rows: [] };
  let names;
  const rows = [];
  fs.readFileSync(opt.csv, "utf8").replace(/^\uFEFF/, "").split(/\r?\n/).forEach((line, i) => {
    if (!line.trim() || line.startsWith("#")) return;
    const [first, ...cells] = splitCells(line);
    try {
      if (!names) {
        if (!cells.length || cells.includes("")) throw new Error("the header needs comma-separated names");
        names = cells;
        return;
      }
      if (cells.length !== names.length) throw new Error(`expected ${names.length + 1} cells`);
      const time = isDecimal(first) ? opt.start + Math.round(first * opt.unitMs) : toEpoch(first);
      if (rows.length && time < rows.at(-1).time) throw new Error("time goes backwards");
      rows.push({ time, values: cells.map((cell) => (cell === "" ? null : toNumber(cell))) });
    } catch (error) {
      throw new Error(`${opt.csv} line ${i + 1}: ${error.message}`);
    }
  });
  if (!rows.length) throw new Error(`${opt.csv} has no rows`);
  return { names, rows };
}

// ---- The PLC ---------------------------------------------------------------

class Plc {
  constructor(ua, addressSpace, opt, recording) {
    Object.assign(this, { ua, opt, rows: recording.rows });
    this.tags = new Map();
    this.permit = opt.permit;
    this.frozen = false;
    this.nextRow = 0;
    this.counter = 0;
    this.twinBeat = 0;
    this.twinMovedAt = -Infinity;
    this.replyDelayMs = 0;
    this.lagMs = opt.lagMs;
    this.answersAsync = opt.answersAsync;
    this.stampSkewMs = opt.stampSkewMs;
    this.swallowed = null;
    this.firstTime = this.rows[0]?.time ?? opt.start;
    this.lastTime = this.rows.at(-1)?.time ?? Infinity;
    this.playedFrom = null;

    const folderIn = (uri, browseName) =>
      addressSpace.registerNamespace(uri).addFolder(addressSpace.rootFolder.objects, { browseName });
    const others = Array.from({ length: opt.nsShift }, (_, i) => folderIn(`${opt.uri}:other${i}`, `Other${i}`));
    this.decoys = others[0];
    this.folder = folderIn(opt.uri, "PLC");

    const { StatusCodes } = ua;
    this.columns = recording.names.map((name) =>
      this.addTag(name, "Double", 0, { status: StatusCodes.BadWaitingForInitialData }));
    this.skew = 0; // of the clock against the recording, in ms
    this.addTag("Clock", "DateTime", new Date(this.firstTime));
    this.addTag("Heartbeat", "Int32", 0);
    this.addTag("TwinHeartbeat", "Int32", 0, { writable: true });
    this.addTag("Permit", "Boolean", this.permit);
    this.setpoints = opt.setpoints.map(({ name, fallback }) => ({
      name, fallback,
      request: this.addTag(`${name}.Request`, "Float", fallback, { writable: true }),
      active: this.addTag(`${name}.Active`, "Float", fallback),
    }));
    this.switches = opt.switches.map((one) => ({
      ...one, movedAt: this.firstTime,
      request: this.addTag(`${one.name}.Request`, "Boolean", true, { writable: true }),
      active: this.addTag(`${one.name}.Active`, "Boolean", true),
    }));

    this.addTag("Odd.Int16", "Int16", 13824, { writable: true });
    this.addTag("Odd.Override", "Double", 2.5, { status: StatusCodes.GoodLocalOverride });
    this.addTag("Odd.Text", "String", "7,25");
    this.addOddShapes();
    const { node } = this.addTag("Odd.NoTimestamp", "Double", 1.5);
    const readStamped = node.readValue.bind(node);
    node.readValue = (...args) =>
      Object.assign(readStamped(...args).clone(), { sourceTimestamp: null, sourcePicoseconds: 0 });
  }

  addOddShapes() {
    const writable = { writable: true };
    this.addTag('"DB1"."NH4"', "Float", 4.5);
    this.addTag("Odd.Array", "Float", [10, 11, 12, 13], writable);
    // An S7 offers each element as a node too, numbered as declared: here Array[1..2].
    this.addTag('"DB1"."Levels"', "Float", [21, 22]);
    this.addTag('"DB1"."Levels"[1]', "Float", 21, writable);
    this.addTag('"DB1"."Levels"[2]', "Float", 22, writable);
    this.addTag("Odd.Switch", "Boolean", false, writable);
    this.addTag("Odd.Hidden", "Double", 1).node.userAccessLevel = 0;

    const { StatusCodes, Variant } = this.ua;
    const storeBy = (name, rule) => {
      const { node } = this.addTag(name, "Float", 0, writable);
      const store = node.writeValue.bind(node);
      node.writeValue = (context, sent, range, done) => {
        const value = rule(sent.value.value);
        if (value === null) return done(null, StatusCodes.BadOutOfRange);
        sent.value = new Variant({ dataType: "Float", value });
        return store(context, sent, range, done);
      };
    };
    storeBy("Odd.Clamped", (value) => Math.min(value, 100));
    storeBy("Odd.Checked", (value) => (value > 100 ? null : value));

    // A reference back to the top, so that a client that browses meets a cycle.
    const inner = this.folder.namespace.addFolder(this.folder, { browseName: "Loop" });
    inner.addReference({ referenceType: "Organizes", nodeId: this.folder.nodeId });
  }

  addTag(name, dataType, value, { writable = false, status = this.ua.StatusCodes.Good } = {}) {
    if (this.tags.has(name)) throw new Error(`two tags are named "${name}"`);
    const access = writable ? "CurrentRead | CurrentWrite" : "CurrentRead";
    const addTo = (folder) => folder.namespace.addVariable({
      organizedBy: folder, dataType, accessLevel: access, userAccessLevel: access,
      valueRank: Array.isArray(value) ? 1 : -1,
      browseName: { name, namespaceIndex: folder.namespace.index },
      nodeId: new this.ua.NodeId(this.ua.NodeIdType.STRING, name, folder.namespace.index),
    });
    if (this.decoys) {
      addTo(this.decoys).setValueFromSource(this.variant(dataType, typeof value === "number" ? DECOY_VALUE : value));
    }
    const tag = { node: addTo(this.folder), dataType, writable, value, status, forced: {} };
    this.tags.set(name, tag);
    this.publish(tag, this.firstTime);
    return tag;
  }

  variant(dataType, value) {
    const { Array: array, Scalar: scalar } = this.ua.VariantArrayType;
    return { dataType, value, arrayType: Array.isArray(value) ? array : scalar };
  }

  publish(tag, time) {
    const { value = tag.value, status = tag.status } = tag.forced;
    tag.node.setValueFromSource(this.variant(tag.dataType, value), status, new Date(time + this.stampSkewMs));
    tag.changed = false;
  }

  /** As OPC UA prescribes, the source timestamp moves only when the value does. */
  update(tag, value, time) {
    if (Object.is(tag.value.valueOf(), value.valueOf())) return;
    tag.value = value;
    this.publish(tag, time);
  }

  play() {
    this.playedFrom ??= performance.now();
  }

  /** The recording's time. It runs on during a freeze, as a plant does when its PLC stops. */
  now() {
    const played = this.playedFrom === null ? 0 : (performance.now() - this.playedFrom) * this.opt.speed;
    return Math.min(this.firstTime + Math.round(played), this.lastTime) + this.skew;
  }

  scan() {
    if (this.frozen) return;
    const now = this.now();
    this.playRows(now);
    this.counter = (this.counter + 1) % 2 ** 31;
    this.update(this.tags.get("Clock"), new Date(now), now);
    this.update(this.tags.get("Heartbeat"), this.counter, now);
    this.update(this.tags.get("Permit"), this.permit, now);

    const twinAlive = performance.now() - this.twinMovedAt <= this.opt.watchdogMs;
    const source = !this.permit ? "fallback:permit" : twinAlive ? "request" : "fallback:watchdog";
    for (const sp of this.setpoints) {
      const value = Math.fround(source === "request" ? sp.request.node.readValue().value.value : sp.fallback);
      if (source !== sp.source || !Object.is(value, sp.active.value)) {
        emit("active", { clock: new Date(now), setpoint: sp.name, value, source });
      }
      sp.source = source;
      this.update(sp.active, value, now);
    }
    for (const one of this.switches) this.scanSwitch(one, source, now);
    for (const tag of this.tags.values()) if (tag.changed) this.publish(tag, now);
  }

  /** A switch follows the request, or else its timer, and keeps its least times under both. */
  scanSwitch(one, source, now) {
    const isOn = one.active.value;
    const stoodMs = now - this.skew - one.movedAt;
    const isDue = source === "request" ? one.request.node.readValue().value.value !== isOn : stoodMs >= one.timerMs[isOn];
    if (!isDue || stoodMs < one.leastMs[isOn]) return;
    one.movedAt = now - this.skew;
    this.update(one.active, !isOn, now);
    emit("move", { clock: new Date(now), switch: one.name, value: !isOn, source });
  }

  playRows(now) {
    const { Good, BadNoCommunication } = this.ua.StatusCodes;
    const sampledAt = new Map();
    const before = this.nextRow;
    while (this.rows[this.nextRow]?.time + this.skew <= now) {
      const { time, values } = this.rows[this.nextRow++];
      this.columns.forEach((tag, i) => {
        if (values[i] === null && this.opt.gaps === "hold") return;
        tag.value = values[i] ?? tag.value;
        tag.status = values[i] === null ? BadNoCommunication : Good;
        sampledAt.set(tag, time + this.skew);
      });
    }
    for (const [tag, time] of sampledAt) this.publish(tag, time);
    if (this.nextRow > before && this.nextRow === this.rows.length) emit("end", { clock: new Date(now) });
  }

  /** Called after a client's write has been stored. Writing the same count again is no movement. */
  noteTwinBeat() {
    const beat = this.tags.get("TwinHeartbeat").node.readValue().value.value;
    if (beat !== this.twinBeat) this.twinMovedAt = performance.now();
    this.twinBeat = beat;
  }

  command(line) {
    const [, verb, rest] = /^(\S+)\s*(.*)$/.exec(line);
    const [, name, word] = /^(.*\S)\s+(\S+)$/.exec(rest) ?? [];
    const drillTag = (tagName) => {
      const tag = this.tags.get(tagName);
      if (!tag) throw new Error(`no tag "${tagName ?? rest}", or a word is missing`);
      if (tag.writable) throw new Error("that tag belongs to the client");
      return tag;
    };
    const force = (tag, forced) => Object.assign(tag, { forced, changed: true });

    if (verb === "permit" && ["on", "off"].includes(rest)) this.permit = rest === "on";
    else if (line === "freeze" || line === "resume") this.frozen = line === "freeze";
    else if (line === "play") this.play();
    else if (verb === "slow" && isDecimal(rest)) this.replyDelayMs = rest * 1000;
    else if (verb === "lag" && isDecimal(rest)) this.lagMs = Number(rest);
    else if (verb === "async" && ["on", "off"].includes(rest)) this.answersAsync = rest === "on";
    else if (verb === "skew" && isDecimal(rest)) this.stampSkewMs = rest * 1000;
    else if (verb === "swallow") this.swallowed = rest || null;
    else if (verb === "jump" && Number.isFinite(Number(rest))) this.skew += rest * 1000;
    else if (verb === "release") force(drillTag(rest), {});
    else if (verb === "set") {
      const tag = drillTag(name);
      if (!["Double", "Float"].includes(tag.dataType)) throw new Error("only Double and Float tags can be set");
      force(tag, { ...tag.forced, value: toNumber(word) });
    } else if (verb === "status") {
      const tag = drillTag(name);
      const status = this.ua.StatusCodes[word[0].toUpperCase() + word.slice(1)];
      if (typeof status?.value !== "number") throw new Error(`no status code "${word}"`);
      force(tag, { ...tag.forced, status });
    } else throw new Error("unknown command");
    this.scan(); // so that the effect can be read as soon as the command is acknowledged
  }
}

// ---- The server ------------------------------------------------------------

/** Logs each written item once, whether it was stored, refused singly or refused with its request. */
function watchWrites(ua, server, plc, opt) {
  const pending = new Map(); // a request's nodesToWrite -> { key, entries }
  const keyOf = (channel, header) => `${channel.channelId}/${header.requestHandle}`;
  const log = (entry, result) => emit("write", { clock: new Date(plc.now()), ...entry, result: result.name });

  server.on("request", (request, channel) => {
    if (!(request instanceof ua.WriteRequest) || !request.nodesToWrite) return;
    // Copied now, since node-opcua fills in missing timestamps while it stores a value.
    const entries = request.nodesToWrite.map(({ nodeId, indexRange, value: sent }) => ({
      tag: nodeId.namespace === plc.folder.namespace.index ? String(nodeId.value) : null,
      nodeId: nodeId.toString(),
      range: indexRange?.isEmpty() === false ? indexRange.toString() : null,
      type: ua.DataType[sent.value.dataType],
      value: ArrayBuffer.isView(sent.value.value) ? Array.from(sent.value.value) : sent.value.value,
      status: sent.statusCode.name,
      timestamps: Boolean(sent.sourceTimestamp || sent.serverTimestamp),
    }));
    pending.set(request.nodesToWrite, { key: keyOf(channel, request.requestHeader), entries });
  });
  server.on("response", (response, channel) => {
    for (const [items, { key, entries }] of pending) {
      if (key !== keyOf(channel, response.responseHeader)) continue;
      pending.delete(items);
      for (const entry of entries) log(entry, response.responseHeader.serviceResult);
    }
  });

  let underWay = Promise.resolve(); // the writes that have been answered, and do not show yet
  const store = server.engine.write.bind(server.engine);
  server.engine.write = async (context, items) => {
    const { entries } = pending.get(items);
    pending.delete(items);
    const results = [];
    for (const [i, entry] of entries.entries()) {
      if (opt.strictWrites && (entry.timestamps || entry.status !== "Good")) {
        results.push(ua.StatusCodes.BadWriteNotSupported);
      } else if (Array.isArray(entry.value) && !Array.isArray(plc.tags.get(entry.tag)?.value)) {
        results.push(ua.StatusCodes.BadTypeMismatch); // node-opcua would store an array in a scalar tag
      } else if (plc.lagMs > 0 || (entry.tag && entry.tag === plc.swallowed)) {
        // In order, also when the lag has just been shortened.
        const due = new Promise((done) => setTimeout(done, plc.lagMs));
        const land = () => store(context, [items[i]]).then(() => plc.noteTwinBeat());
        if (entry.tag !== plc.swallowed) underWay = Promise.all([underWay, due]).then(land);
        results.push(plc.answersAsync ? ua.StatusCodes.GoodCompletesAsynchronously : ua.StatusCodes.Good);
      } else {
        await underWay;
        results.push(...(await store(context, [items[i]])));
      }
      plc.noteTwinBeat();
      log(entry, results[i]);
    }
    if (plc.replyDelayMs > 0) {
      await new Promise((done) => setTimeout(done, plc.replyDelayMs));
      setImmediate(() => emit("late")); // by then the answer has been handed to the socket
    }
    return results;
  };
}

async function main() {
  const opt = readOptions();
  const recording = readRecording(opt);
  const ua = require("node-opcua");
  const secure = Boolean(opt.user);
  const certificates = (folder, automaticallyAcceptUnknownCertificate) =>
    new ua.OPCUACertificateManager({ rootFolder: path.join(opt.pki, folder), automaticallyAcceptUnknownCertificate });

  const server = new ua.OPCUAServer({
    host: HOST,
    hostname: HOST,
    port: opt.port || (await freePort()),
    serverInfo: { applicationUri: "urn:stand-in:server", applicationName: { text: "Stand-in PLC" } },
    serverCertificateManager: certificates("server", !opt.knownClientsOnly),
    userCertificateManager: certificates("users", false),
    securityModes: [secure ? ua.MessageSecurityMode.SignAndEncrypt : ua.MessageSecurityMode.None],
    securityPolicies: [secure ? ua.SecurityPolicy[opt.policy] : ua.SecurityPolicy.None],
    allowAnonymous: !secure,
    userManager: { isValidUser: (user, password) => secure && user === opt.user && password === opt.password },
    maxConnectionsPerEndpoint: opt.maxSessions + 10,
    serverCapabilities: {
      maxSessions: opt.maxSessions,
      operationLimits: { maxNodesPerRead: opt.maxRead, maxNodesPerWrite: opt.maxWrite, maxNodesPerBrowse: opt.maxBrowse },
    },
  });
  await server.initialize();
  const plc = new Plc(ua, server.engine.addressSpace, opt, recording);
  watchWrites(ua, server, plc, opt);
  server.on("create_session", (session) => emit("session", { timeoutMs: session.sessionTimeout }));
  await server.start();

  emit("ready", {
    endpoint: server.getEndpointUrl(), uri: opt.uri, ns: plc.folder.namespace.index,
    certificate: server.certificateFile, pid: process.pid, tags: [...plc.tags.keys()],
  });
  if (!opt.wait) plc.play();
  plc.scan();
  setInterval(() => plc.scan(), opt.scanMs);

  const quit = () => process.stdout.write("", () => process.exit(0));
  process.on("SIGINT", quit).on("SIGTERM", quit);
  readline.createInterface({ input: process.stdin }).on("line", (raw) => {
    const line = raw.trim();
    if (!line) return;
    if (line === "quit") return quit();
    if (line === "sync") return emit("sync");
    try {
      plc.command(line);
      emit("command", { line, ok: true });
    } catch (error) {
      emit("command", { line, ok: false, error: error.message });
    }
  });
}

function freePort() {
  return new Promise((resolve, reject) => {
    const probe = require("node:net").createServer().on("error", reject);
    probe.listen(0, HOST, () => {
      const { port } = probe.address();
      probe.close(() => resolve(port));
    });
  });
}

main().catch((error) => {
  console.error(`plc.js: ${error.message}`);
  process.exit(2);
});

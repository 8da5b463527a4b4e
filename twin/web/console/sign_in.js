import { ask, tell } from "./dialog.js";
import { app, call, refresh } from "./service.js";

async function begin(credentials) {
  app.session = await call("POST", "session", credentials);
  await refresh();
}

export function signIn() {
  ask({
    title: "Sign in",
    fields: [
      { name: "user", label: "Name", autocomplete: "username", autocapitalize: "off" },
      { name: "password", label: "Password", type: "password", autocomplete: "current-password" },
    ],
    verb: "Sign in",
    send: begin,
  });
}

export async function signOut() {
  try {
    app.session = await call("DELETE", "session");
    await refresh();
  } catch (error) {
    tell(`You are still signed in. ${error.message}`, true);
  }
}

/** The token of a link is traded for a session, and leaves the address bar and the browser's history entry. */
export async function useLink() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (token === null) return;
  history.replaceState(null, "", location.pathname);
  await begin({ token }).catch((error) => tell(`The link did not sign you in. ${error.message}`, true));
}

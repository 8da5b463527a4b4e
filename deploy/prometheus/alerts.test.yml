# Each alert is silent through a sound first hour, and fires in the faulty one that follows.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="twin"}', values: 1x60 0x90}
    alert_rule_test:
      - {eval_time: 59m, alertname: TwinDown}
      - eval_time: 110m
        alertname: TwinDown
        exp_alerts:
          - exp_labels: {job: twin, severity: critical}
            exp_annotations: {summary: "The twin does not answer. The PLC runs on its own fallback."}
  - interval: 1m
    input_series:
      - {series: 'twin_process_start_time_seconds{job="twin"}', values: 0x60 1+1x90}
    alert_rule_test:
      - {eval_time: 59m, alertname: TwinRestarts}
      - eval_time: 110m
        alertname: TwinRestarts
        exp_alerts:
          - exp_labels: {job: twin, severity: warning}
            exp_annotations: {summary: "The twin keeps restarting. Read its log."}
  - interval: 1m
    input_series:
      - {series: 'twin_plc_alive{job="twin"}', values: 1x20 0x2 1x36 0x90}
    alert_rule_test:
      - {eval_time: 23m, alertname: TwinPlcLost}
      - {eval_time: 59m, alertname: TwinPlcLost}
      - eval_time: 110m
        alertname: TwinPlcLost
        exp_alerts:
          - exp_labels: {job: twin, severity: critical}
            exp_annotations: {summary: "No fresh data come from the PLC. Check the network, and that it is in RUN."}
  - interval: 1m
    input_series:
      - {series: 'twin_ticks_total{job="twin"}', values: 0+1x60 60x90}
      - {series: 'twin_plc_alive{job="twin"}', values: 1x150}
    alert_rule_test:
      - {eval_time: 59m, alertname: TwinNotTicking}
      - eval_time: 110m
        alertname: TwinNotTicking
        exp_alerts:
          - exp_labels: {job: twin, severity: critical}
            exp_annotations: {summary: "The PLC runs, but the twin does not tick. Restart it."}
  - interval: 1m
    input_series:
      - {series: 'twin_armed{job="twin"}', values: 0x150}
      - {series: 'twin_mode{job="twin",mode="control"}', values: 0x60 1x90}
    alert_rule_test:
      - {eval_time: 59m, alertname: TwinDisarmed}
      - eval_time: 110m
        alertname: TwinDisarmed
        exp_alerts:
          - exp_labels: {job: twin, severity: critical}
            exp_annotations: {summary: "Control is disarmed. Find out why, then re-arm it."}
  - interval: 1m
    input_series:
      - {series: 'twin_writes_total{job="twin",outcome="refused"}', values: 0x60 0+1x90}
      - {series: 'twin_writes_total{job="twin",outcome="confirmed"}', values: 0+1x150}
    alert_rule_test:
      - {eval_time: 59m, alertname: TwinWritesFail}
      - eval_time: 110m
        alertname: TwinWritesFail
        exp_alerts:
          - exp_labels: {job: twin, severity: critical}
            exp_annotations: {summary: "The PLC does not take the twin's writes. Run twin check --connect."}
  - interval: 1m
    input_series:
      - {series: 'twin_alarms{job="twin",priority="high"}', values: 0x60 1x90}
      - {series: 'twin_alarms{job="twin",priority="low"}', values: 1x150}
    alert_rule_test:
      - {eval_time: 59m, alertname: TwinHighAlarm}
      - eval_time: 110m
        alertname: TwinHighAlarm
        exp_alerts:
          - exp_labels: {job: twin, severity: critical, priority: high}
            exp_annotations: {summary: "An alarm of high priority is active. See the console."}
  - interval: 1m
    input_series:
      - {series: 'twin_late_ticks_total{job="twin"}', values: 0x60 0+1x90}
    alert_rule_test:
      - {eval_time: 59m, alertname: TwinTicksLate}
      - eval_time: 110m
        alertname: TwinTicksLate
        exp_alerts:
          - exp_labels: {job: twin, severity: warning}
            exp_annotations: {summary: "Ticks are being missed. Check the machine's load and the link."}
  - interval: 1m
    input_series:
      - {series: 'twin_reading_quality{job="twin",signal="nh4",quality="frozen"}', values: _x60 1x90}
      - {series: 'twin_reading_quality{job="twin",signal="do",quality="good"}', values: 1x150}
    alert_rule_test:
      - {eval_time: 59m, alertname: TwinSensorUnusable}
      - eval_time: 110m
        alertname: TwinSensorUnusable
        exp_alerts:
          - exp_labels: {job: twin, severity: warning, signal: nh4}
            exp_annotations: {summary: "The sensor nh4 is unusable. Clean and check it."}
  - interval: 1m
    input_series:
      - {series: 'twin_spool_used_ratio{job="twin"}', values: 0.01x60 0.2x90}
    alert_rule_test:
      - {eval_time: 59m, alertname: TwinSpoolFilling}
      - eval_time: 110m
        alertname: TwinSpoolFilling
        exp_alerts:
          - exp_labels: {job: twin, severity: warning}
            exp_annotations: {summary: "Points pile up in the spool. Bring InfluxDB back."}
  - interval: 1m
    input_series:
      - {series: 'twin_history_dropped_points{job="twin"}', values: 0x60 0+5x90}
      - {series: 'twin_history_refused_points{job="twin"}', values: 7x150}
    alert_rule_test:
      - {eval_time: 59m, alertname: TwinHistoryLost}
      - eval_time: 110m
        alertname: TwinHistoryLost
        exp_alerts:
          - exp_labels: {job: twin, severity: warning}
            exp_annotations: {summary: "Points are dropped or refused. Read the twin's log."}
  - interval: 1m
    input_series:
      - {series: 'twin_disk_free_bytes{job="twin"}', values: 5000000000x60 500000000x90}
    alert_rule_test:
      - {eval_time: 59m, alertname: TwinDiskLow}
      - eval_time: 110m
        alertname: TwinDiskLow
        exp_alerts:
          - exp_labels: {job: twin, severity: warning}
            exp_annotations: {summary: "The data folder's disk has under 1 GB free."}

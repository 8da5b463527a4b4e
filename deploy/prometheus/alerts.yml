# TwinNotTicking suits a tick of up to 15 min; lengthen its window for a longer one.
groups:
  - name: wastewater-twin
    rules:
      - alert: TwinDown
        expr: up{job="twin"} == 0
        for: 3m
        labels: {severity: critical}
        annotations: {summary: "The twin does not answer. The PLC runs on its own fallback."}
      - alert: TwinRestarts
        expr: changes(twin_process_start_time_seconds[1h]) >= 3
        labels: {severity: warning}
        annotations: {summary: "The twin keeps restarting. Read its log."}
      - alert: TwinPlcLost
        expr: twin_plc_alive == 0
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "No fresh data come from the PLC. Check the network, and that it is in RUN."}
      - alert: TwinNotTicking
        expr: increase(twin_ticks_total[30m]) == 0 and twin_plc_alive == 1
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "The PLC runs, but the twin does not tick. Restart it."}
      - alert: TwinDisarmed
        expr: twin_armed == 0 and ignoring (mode) twin_mode{mode="control"} == 1
        for: 1m
        labels: {severity: critical}
        annotations: {summary: "Control is disarmed. Find out why, then re-arm it."}
      - alert: TwinWritesFail
        expr: sum without (outcome) (increase(twin_writes_total{outcome!="confirmed"}[30m])) >= 3
        labels: {severity: critical}
        annotations: {summary: "The PLC does not take the twin's writes. Run twin check --connect."}
      - alert: TwinHighAlarm
        expr: twin_alarms{priority="high"} > 0
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "An alarm of high priority is active. See the console."}
      - alert: TwinTicksLate
        expr: increase(twin_late_ticks_total[1h]) >= 3
        labels: {severity: warning}
        annotations: {summary: "Ticks are being missed. Check the machine's load and the link."}
      - alert: TwinSensorUnusable
        expr: sum without (quality) (twin_reading_quality{quality=~"failure|out_of_specification|frozen|drift|doubted"}) > 0
        for: 30m
        labels: {severity: warning}
        annotations: {summary: "The sensor {{ $labels.signal }} is unusable. Clean and check it."}
      - alert: TwinSpoolFilling
        expr: twin_spool_used_ratio > 0.1
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "Points pile up in the spool. Bring InfluxDB back."}
      - alert: TwinHistoryLost
        expr: delta(twin_history_dropped_points[1h]) > 0 or delta(twin_history_refused_points[1h]) > 0
        labels: {severity: warning}
        annotations: {summary: "Points are dropped or refused. Read the twin's log."}
      - alert: TwinDiskLow
        expr: twin_disk_free_bytes < 1e9
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "The data folder's disk has under 1 GB free."}

# Example rules for Prometheus: name this file under rule_files. Those of the second group need
# metrics.symbols to be set.
groups:
  - name: tickvol-daemon
    rules:
      - alert: TickvolDown
        expr: up{job="tickvol"} == 0
        for: 1m
        labels: {severity: page}
        annotations: {summary: "tickvold at {{ $labels.instance }} does not answer."}
      - alert: TickvolUnhealthy
        expr: tickvol_healthy == 0
        for: 2m
        labels: {severity: page}
        annotations: {summary: "tickvold has a problem. tickvol status gives its cause and remedy."}
      - alert: TickvolCommitsLate
        expr: tickvol_commit_lag_seconds > 5
        for: 2m
        labels: {severity: page}
        annotations: {summary: "Writes have waited {{ $value | humanizeDuration }} for the disk."}
      - alert: TickvolTicksRefused
        expr: sum by (instance) (rate(tickvol_ticks_total{outcome!~"accepted|duplicate"}[5m])) > 1
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "{{ $value | humanize }} ticks a second are refused."}
      - alert: TickvolTicksSlow
        expr: histogram_quantile(0.99, rate(tickvol_tick_latency_seconds_bucket[5m])) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "One tick in a hundred waits over {{ $value | humanizeDuration }}."}
      - alert: TickvolWebhookLosing
        expr: increase(tickvol_webhook_dropped_total[15m]) > 0
        labels: {severity: warning}
        annotations: {summary: "Alerts were given up before the webhook took them."}
  - name: tickvol-symbols
    rules:
      # The last clause leaves out a history that is being loaded, and a market that has closed.
      - alert: VolatilityUnusual
        expr: >-
          tickvol_symbol_percentile > 99
          and time() - tickvol_symbol_last_tick_timestamp_seconds < 3600
        for: 30m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.symbol }} is more volatile than for 99% of its last year."}
      - alert: FeedStopped
        expr: tickvol_symbol_alert{kind="stale"} == 1
        for: 5m
        labels: {severity: page}
        annotations: {summary: "{{ $labels.symbol }} has no ticks although its market is open."}
      - alert: TickvolSymbolsLeftOut
        expr: tickvol_metrics_symbols_left_out > 0
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "{{ $value }} symbols have no gauges: raise metrics.max_symbols."}

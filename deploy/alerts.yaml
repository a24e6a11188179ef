# Prometheus rules for /metrics.
groups:
  - name: marketportal
    rules:
      - alert: PortalSilent
        expr: absent_over_time(marketportal_last_tick_timestamp_seconds[15m])
      - alert: SchedulerStopped
        expr: time() - marketportal_last_tick_timestamp_seconds > 600
      - alert: WorkWaits
        expr: marketportal_queue_age_seconds > 1800
      - alert: PublicationMissing
        expr: marketportal_missed_publications{verdict="missing"} > 0
      - alert: DeadlineMissed
        expr: marketportal_missed_deadlines > 0

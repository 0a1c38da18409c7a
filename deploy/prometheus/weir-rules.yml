# Alert rules for 'weir serve' and 'weir collect'. WeirDown expects the scrape job to be named "weir".
groups:
  - name: weir-service
    rules:
      - alert: WeirDown
        expr: up{job="weir"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "Prometheus cannot read {{ $labels.instance }}"
          description: "See 'systemctl status weir' and 'weir serve --check'. If it runs, check the token and the certificate."
      - alert: WeirNotMeasuring
        expr: weir_faults{part=~"capture|store"} > 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has a {{ $labels.part }} fault"
          description: "Traffic is missing from the store. The page names the cause, such as a dead link or a full disk."
      - alert: WeirFault
        expr: weir_faults{part!~"capture|store"} > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has a fault in: {{ $labels.part }}"
          description: "The page and the log name the cause."
      - alert: WeirCertificateExpiring
        expr: weir_certificate_expiry_timestamp_seconds - time() < 14 * 86400
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The certificate of {{ $labels.instance }} has under 14 days left"
          description: "Renew the files of tls-cert and tls-key. No restart is needed."

  - name: weir-accuracy
    rules:
      - alert: WeirDroppingFrames
        expr: >-
          rate(weir_dropped_frames_total[5m])
          / (rate(weir_dropped_frames_total[5m]) + rate(weir_packets_total[5m])) > 0.001
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} misses {{ $value | humanizePercentage }} of the frames"
          description: "Raise capture-buffer for bursts, or capture-threads for steady load."
      - alert: WeirEstimating
        expr: weir_admission_probability < 1 or weir_store_record_probability < 1
        for: 30m
        labels: {severity: info}
        annotations:
          summary: "{{ $labels.instance }} samples flows, so its figures are estimates"
          description: "Raise memory if the table is full, or use a faster disk if the store lags. With 'sample' set, this is expected."
      - alert: WeirStoreLosingRecords
        expr: increase(weir_store_lost_records_total[10m]) > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} could not store some flows"
          description: "Check the disk of the data folder, and lower retain-size if it is full."
      - alert: WeirStoreBehind
        expr: weir_store_waiting_windows > 2
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has {{ $value }} windows that wait to be written"
          description: "The disk is too slow or full."
      - alert: WeirExportDropping
        expr: increase(weir_export_dropped_records_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} dropped records for {{ $labels.collector }}"
          description: "Check that the collector is up and keeps pace, or raise export-rate."

  - name: weir-routers
    rules:
      - alert: WeirExporterSilent
        expr: time() - weir_exporter_last_heard_seconds > 600
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.exporter }} has stopped sending flows to {{ $labels.instance }}"
          description: "Check the router's export and the path from it."
      - alert: WeirDroppingDatagrams
        expr: increase(weir_socket_dropped_datagrams_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} dropped exports at {{ $labels.socket }}"
          description: "Raise receive-buffer, and the sysctl net.core.rmem_max with it."
      - alert: WeirTemplatesMissing
        expr: rate(weir_exporter_sets_without_template_total[10m]) > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.exporter }} sends flows without their templates"
          description: "Have the router repeat its templates every minute."

  - name: weir-fleet
    rules:
      - alert: WeirMemberNotAnswering
        expr: weir_node_members_not_answering > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot reach {{ $value }} of the fleet's members"
          description: "Fleet queries leave them out. /api/v1/status names them."
      - alert: WeirProbeLate
        expr: time() - weir_probe_last_window_seconds > 900
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "No window from {{ $labels.probe }} for 15 minutes"
          description: "Check that probe and its path to Kafka. With windows over 10 minutes long, raise this limit."

  - name: weir-traffic
    rules:
      - alert: WeirTrafficAlert
        expr: weir_alerts_open > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has an open alert: {{ $labels.kind }}"
          description: "The page and 'weir query --alerts' name the hosts."
      - alert: WeirNotificationsDropped
        expr: increase(weir_notifications_dropped_total[1h]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} gave up telling its {{ $labels.to }} of an alert"
          description: "Check alert-webhook or alert-program. The log has the cause."

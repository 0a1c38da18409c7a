# For 'promtool test rules'. Each alert is quiet at first, and then fires for the bad series alone.
rule_files: [weir-rules.yml]
evaluation_interval: 1m
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="weir",instance="bad"}', values: '0x60'}
      - {series: 'up{job="weir",instance="blip"}', values: '1 0 1x60'}
      - {series: 'up{job="other",instance="bad"}', values: '0x60'}
    alert_rule_test:
      - {alertname: WeirDown, eval_time: 1m}
    promql_expr_test:
      - expr: ALERTS{alertname="WeirDown",alertstate="firing"}
        eval_time: 3m
        exp_samples:
          - labels: 'ALERTS{alertname="WeirDown",alertstate="firing",severity="critical",instance="bad",job="weir"}'
            value: 1
  - interval: 1m
    input_series:
      - {series: 'weir_faults{instance="bad",part="store"}', values: '1x60'}
      - {series: 'weir_faults{instance="good",part="capture"}', values: '0x60'}
      - {series: 'weir_faults{instance="good",part="export"}', values: '1x60'}
    alert_rule_test:
      - {alertname: WeirNotMeasuring, eval_time: 1m}
    promql_expr_test:
      - expr: ALERTS{alertname="WeirNotMeasuring",alertstate="firing"}
        eval_time: 3m
        exp_samples:
          - labels: 'ALERTS{alertname="WeirNotMeasuring",alertstate="firing",severity="critical",instance="bad",part="store"}'
            value: 1
  - interval: 1m
    input_series:
      - {series: 'weir_faults{instance="bad",part="config"}', values: '1x60'}
      - {series: 'weir_faults{instance="good",part="store"}', values: '1x60'}
    alert_rule_test:
      - {alertname: WeirFault, eval_time: 9m}
    promql_expr_test:
      - expr: ALERTS{alertname="WeirFault",alertstate="firing"}
        eval_time: 11m
        exp_samples:
          - labels: 'ALERTS{alertname="WeirFault",alertstate="firing",severity="warning",instance="bad",part="config"}'
            value: 1
  - interval: 1m
    input_series:
      - {series: 'weir_certificate_expiry_timestamp_seconds{instance="bad"}', values: '1123200x60'}
      - {series: 'weir_certificate_expiry_timestamp_seconds{instance="good"}', values: '1296000x60'}
    alert_rule_test:
      - {alertname: WeirCertificateExpiring, eval_time: 9m}
    promql_expr_test:
      - expr: ALERTS{alertname="WeirCertificateExpiring",alertstate="firing"}
        eval_time: 11m
        exp_samples:
          - labels: 'ALERTS{alertname="WeirCertificateExpiring",alertstate="firing",severity="warning",instance="bad"}'
            value: 1
  - interval: 1m
    input_series:
      - {series: 'weir_dropped_frames_total{instance="bad"}', values: '0+100x60'}
      - {series: 'weir_packets_total{instance="bad"}', values: '0+9900x60'}
      - {series: 'weir_dropped_frames_total{instance="good"}', values: '0+1x60'}
      - {series: 'weir_packets_total{instance="good"}', values: '0+9900x60'}
      - {series: 'weir_dropped_frames_total{instance="idle"}', values: '0x60'}
      - {series: 'weir_packets_total{instance="idle"}', values: '0x60'}
    alert_rule_test:
      - {alertname: WeirDroppingFrames, eval_time: 9m}
    promql_expr_test:
      - expr: ALERTS{alertname="WeirDroppingFrames",alertstate="firing"}
        eval_time: 15m
        exp_samples:
          - labels: 'ALERTS{alertname="WeirDroppingFrames",alertstate="firing",severity="warning",instance="bad"}'
            value: 1
  - interval: 1m
    input_series:
      - {series: 'weir_admission_probability{instance="bad"}', values: '1x60'}
      - {series: 'weir_store_record_probability{instance="bad"}', values: '0.5x60'}
      - {series: 'weir_admission_probability{instance="burst"}', values: '0.5x10 1x50'}
    alert_rule_test:
      - {alertname: WeirEstimating, eval_time: 29m}
    promql_expr_test:
      - expr: ALERTS{alertname="WeirEstimating",alertstate="firing"}
        eval_time: 31m
        exp_samples:
          - labels: 'ALERTS{alertname="WeirEstimating",alertstate="firing",severity="info",instance="bad"}'
            value: 1
  - interval: 1m
    input_series:
      - {series: 'weir_store_lost_records_total{instance="bad"}', values: '0x20 7x40'}
      - {series: 'weir_store_lost_records_total{instance="restarted"}', values: '7x20 0x40'}
    alert_rule_test:
      - {alertname: WeirStoreLosingRecords, eval_time: 19m}
    promql_expr_test:
      - expr: ALERTS{alertname="WeirStoreLosingRecords",alertstate="firing"}
        eval_time: 22m
        exp_samples:
          - labels: 'ALERTS{alertname="WeirStoreLosingRecords",alertstate="firing",severity="critical",instance="bad"}'
            value: 1
  - interval: 1m
    input_series:
      - {series: 'weir_store_waiting_windows{instance="bad"}', values: '3x60'}
      - {series: 'weir_store_waiting_windows{instance="good"}', values: '1x60'}
    alert_rule_test:
      - {alertname: WeirStoreBehind, eval_time: 9m}
    promql_expr_test:
      - expr: ALERTS{alertname="WeirStoreBehind",alertstate="firing"}
        eval_time: 11m
        exp_samples:
          - labels: 'ALERTS{alertname="WeirStoreBehind",alertstate="firing",severity="warning",instance="bad"}'
            value: 1
  - interval: 1m
    input_series:
      - {series: 'weir_export_dropped_records_total{instance="bad",collector="a"}', values: '0x20 7x40'}
      - {series: 'weir_export_dropped_records_total{instance="bad",collector="b"}', values: '7x60'}
    alert_rule_test:
      - {alertname: WeirExportDropping, eval_time: 19m}
    promql_expr_test:
      - expr: ALERTS{alertname="WeirExportDropping",alertstate="firing"}
        eval_time: 22m
        exp_samples:
          - labels: 'ALERTS{alertname="WeirExportDropping",alertstate="firing",severity="warning",instance="bad",collector="a"}'
            value: 1
  - interval: 1m
    input_series:
      - {series: 'weir_exporter_last_heard_seconds{instance="bad",exporter="a"}', values: '0x60'}
      - {series: 'weir_exporter_last_heard_seconds{instance="bad",exporter="b"}', values: '0+60x60'}
    alert_rule_test:
      - {alertname: WeirExporterSilent, eval_time: 14m}
    promql_expr_test:
      - expr: ALERTS{alertname="WeirExporterSilent",alertstate="firing"}
        eval_time: 17m
        exp_samples:
          - labels: 'ALERTS{alertname="WeirExporterSilent",alertstate="firing",severity="warning",instance="bad",exporter="a"}'
            value: 1
  - interval: 1m
    input_series:
      - {series: 'weir_socket_dropped_datagrams_total{instance="bad",socket="a"}', values: '0x20 7x40'}
      - {series: 'weir_socket_dropped_datagrams_total{instance="bad",socket="b"}', values: '7x60'}
    alert_rule_test:
      - {alertname: WeirDroppingDatagrams, eval_time: 19m}
    promql_expr_test:
      - expr: ALERTS{alertname="WeirDroppingDatagrams",alertstate="firing"}
        eval_time: 22m
        exp_samples:
          - labels: 'ALERTS{alertname="WeirDroppingDatagrams",alertstate="firing",severity="warning",instance="bad",socket="a"}'
            value: 1
  - interval: 1m
    input_series:
      - {series: 'weir_exporter_sets_without_template_total{instance="bad",exporter="a"}', values: '0+5x60'}
      - {series: 'weir_exporter_sets_without_template_total{instance="bad",exporter="b"}', values: '0 9x60'}
    alert_rule_test:
      - {alertname: WeirTemplatesMissing, eval_time: 29m}
    promql_expr_test:
      - expr: ALERTS{alertname="WeirTemplatesMissing",alertstate="firing"}
        eval_time: 35m
        exp_samples:
          - labels: 'ALERTS{alertname="WeirTemplatesMissing",alertstate="firing",severity="warning",instance="bad",exporter="a"}'
            value: 1
  - interval: 1m
    input_series:
      - {series: 'weir_node_members_not_answering{instance="bad"}', values: '1x60'}
      - {series: 'weir_node_members_not_answering{instance="blip"}', values: '1 1 0x60'}
    alert_rule_test:
      - {alertname: WeirMemberNotAnswering, eval_time: 4m}
    promql_expr_test:
      - expr: ALERTS{alertname="WeirMemberNotAnswering",alertstate="firing"}
        eval_time: 6m
        exp_samples:
          - labels: 'ALERTS{alertname="WeirMemberNotAnswering",alertstate="firing",severity="warning",instance="bad"}'
            value: 1
  - interval: 1m
    input_series:
      - {series: 'weir_probe_last_window_seconds{instance="bad",probe="a"}', values: '0x60'}
      - {series: 'weir_probe_last_window_seconds{instance="bad",probe="b"}', values: '0+60x60'}
    alert_rule_test:
      - {alertname: WeirProbeLate, eval_time: 19m}
    promql_expr_test:
      - expr: ALERTS{alertname="WeirProbeLate",alertstate="firing"}
        eval_time: 22m
        exp_samples:
          - labels: 'ALERTS{alertname="WeirProbeLate",alertstate="firing",severity="warning",instance="bad",probe="a"}'
            value: 1
  - interval: 1m
    input_series:
      - {series: 'weir_alerts_open{instance="bad",kind="flood"}', values: '0x5 1x55'}
      - {series: 'weir_alerts_open{instance="bad",kind="scan"}', values: '0x60'}
    alert_rule_test:
      - {alertname: WeirTrafficAlert, eval_time: 4m}
    promql_expr_test:
      - expr: ALERTS{alertname="WeirTrafficAlert",alertstate="firing"}
        eval_time: 7m
        exp_samples:
          - labels: 'ALERTS{alertname="WeirTrafficAlert",alertstate="firing",severity="warning",instance="bad",kind="flood"}'
            value: 1
  - interval: 1m
    input_series:
      - {series: 'weir_notifications_dropped_total{instance="bad",to="webhook"}', values: '0x20 1x40'}
      - {series: 'weir_notifications_dropped_total{instance="bad",to="program"}', values: '0x60'}
    alert_rule_test:
      - {alertname: WeirNotificationsDropped, eval_time: 19m}
    promql_expr_test:
      - expr: ALERTS{alertname="WeirNotificationsDropped",alertstate="firing"}
        eval_time: 22m
        exp_samples:
          - labels: 'ALERTS{alertname="WeirNotificationsDropped",alertstate="firing",severity="warning",instance="bad",to="webhook"}'
            value: 1

package dev.weir.cli.options;

import dev.weir.capture.CaptureReader;
import dev.weir.capture.Captures;
import dev.weir.capture.KeyShard;
import dev.weir.internal.ingest.ExportInput;
import dev.weir.internal.text.Units;
import picocli.CommandLine.Option;

/** The {@code --from-exports} option, and which others go with flow records. */
public final class FromExportsOption {
    @Option(
            names = "--from-exports",
            description = "Decode the NetFlow, IPFIX and sFlow in the captures, on any port, in place of metering"
                    + " their packets. IPFIX files need no option.")
    public boolean given;

    /** The input of a run that collects. An option that only a meter of packets could follow is refused. */
    public ExportInput input(Captures captures, DecodeOptions decoding, KeyShard shard, MeterOptions meter) {
        DetailOptions details = meter.details;
        refuseIf(decoding.filter != null && !given, "--filter");
        refuseIf(decoding.decapsulate, "--decap");
        refuseIf(!decoding.tunnelPorts.isEmpty(), "--tunnel-port");
        refuseIf(Boolean.TRUE.equals(decoding.deduplicate), "--dedup");
        refuseIf(shard.count() > 1, "--shard");
        refuseIf(meter.probability < 1, "--sample");
        refuseIf(meter.maxFlows != null, "--max-flows");
        refuseIf(
                !meter.idleTimeout.equals(Units.NONE) && !meter.idleTimeout.equals(new MeterOptions().idleTimeout),
                "--idle-timeout");
        refuseIf(details.biflow, "--biflow");
        refuseIf(details.names, "--names");
        refuseIf(details.macs, "--macs");
        refuseIf(!details.splits.isEmpty(), "--split-by");
        CaptureReader reader = new CaptureReader();
        return new ExportInput(decoding.filter == null ? reader : reader.withFilter(decoding.filter), captures, given);
    }

    /** Refuses an option or a field that needs packets. */
    public void refuseIf(boolean used, String what) {
        if (used) {
            throw new IllegalArgumentException(what + " is for metering packets, and does not go with "
                    + (given ? "--from-exports" : "an IPFIX file"));
        }
    }
}

package dev.weir.cli.serve;

import dev.weir.internal.kafka.Cluster;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** How to reach Kafka. */
final class KafkaOptions {
    @Option(
            names = "--kafka",
            paramLabel = "BOOTSTRAP",
            description = "Kafka's brokers: HOST:PORT, with commas between.")
    @Nullable
    String bootstrap;

    @Option(
            names = "--kafka-config",
            paramLabel = "FILE",
            description = "Client settings, such as TLS and SASL, as Java properties.")
    @Nullable
    Path properties;

    @Option(
            names = "--kafka-prefix",
            paramLabel = "NAME",
            description = "The prefix of this fleet's topic names. Default: weir.")
    String prefix = "weir";

    Cluster cluster() throws IOException {
        if (bootstrap == null) {
            throw new IllegalArgumentException("give --kafka BOOTSTRAP, the brokers to use");
        }
        return Cluster.of(bootstrap, properties, prefix);
    }
}

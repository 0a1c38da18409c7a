package dev.weir.cli.plan;

import dev.weir.internal.text.Units;
import picocli.CommandLine.Option;

/** The options that describe flow sizes. */
final class ParetoOptions {
    @Option(
            names = "--alpha",
            paramLabel = "A",
            description = "The Pareto shape: a share i^-A of the flows have i packets or more. Default: 1.1.")
    double alpha = 1.1;

    @Option(
            names = "--max-size",
            paramLabel = "N",
            converter = Units.Count.class,
            description = "The most packets in a flow. Default: 1M.")
    long maxSize = 1_000_000;
}

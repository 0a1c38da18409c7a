package dev.weir.cli.plan;

import dev.weir.internal.peer.directory.Members;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.plan.JoinScheme;
import dev.weir.internal.plan.PlacementPlan;
import dev.weir.internal.plan.RingPlan;
import dev.weir.internal.text.Json;
import dev.weir.internal.text.Table;
import dev.weir.internal.text.Text;
import dev.weir.internal.text.Units;
import dev.weir.lifetime.LifetimeLaw;
import dev.weir.lifetime.StudyCost;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Option;

/** The part of {@code weir plan} that {@code --members} starts: a ring, or the price of a study of lifetimes. */
final class StudyOptions {
    private record Price(String key, String name, double probes, String remark) {}

    @Option(
            names = "--members",
            paramLabel = "N|FILE",
            required = true,
            description = "A number: work out the cost of a study of lifetimes with so many members at a time. A"
                    + " members file: show how that fleet shares out the keys.")
    String countOrFile = "";

    @Option(
            names = "--before",
            paramLabel = "FILE",
            description = "Show the keys that move from this members file. Default: those of the last line.")
    @Nullable
    Path before;

    @Option(
            names = "--join",
            paramLabel = "HOST:PORT",
            description =
                    "Show where each scheme would place this new member, and the largest load against its" + " bound.")
    @Nullable
    String joiner;

    @Option(
            names = "--scheme",
            paramLabel = "NAME",
            description = "The same for the last member, or for --join, by: balanced (which nodes use), random-split,"
                    + " centre-split, random-samples, even-samples, random-walk, biased-walk, several of them with"
                    + " commas, or all.")
    @Nullable
    String schemes;

    @Option(
            names = "--samples",
            paramLabel = "N",
            description = "The zones that random-samples and even-samples look at. Default: ln of the members.")
    @Nullable
    Integer samples;

    private long members;

    @Option(
            names = "--mean-lifetime",
            paramLabel = "DURATION",
            converter = Units.Time.class,
            description = "Default: 1h. Lifetimes are Pareto, with --alpha.")
    Duration mean = Duration.ofHours(1);

    @Option(
            names = "--interval",
            paramLabel = "DURATION",
            converter = Units.Time.class,
            description = "The time between probes. Default: 3m.")
    Duration interval = Duration.ofMinutes(3);

    @Option(
            names = "--horizon",
            paramLabel = "DURATION",
            converter = Units.Time.class,
            description = "The longest lifetime to measure, which is half of the study's length. Default: 1d.")
    Duration horizon = Duration.ofDays(1);

    @Option(
            names = "--sample",
            paramLabel = "SHARE",
            converter = Units.Share.class,
            description = "The share of members followed. Default: about 10,000 of them.")
    @Nullable
    Double share;

    @Option(
            names = "--snapshots",
            paramLabel = "N",
            description = "How many times the study reads the list of members. Default: 8.")
    int snapshots = 8;

    boolean namesFile() {
        return before != null || !countOrFile.matches("[\\d.,_ ]+(e\\d+)?\\s*\\p{Alpha}?");
    }

    /** Empty unless an option asks where a member would be placed. */
    Optional<PlacementPlan> placement() throws IOException {
        if (joiner == null && schemes == null && samples == null) {
            return Optional.empty();
        } else if (before != null) {
            throw new IllegalArgumentException("give --before, or --join and --scheme, not both");
        }
        return Optional.of(new PlacementPlan(
                namesFile() ? Members.read(Path.of(countOrFile)) : PlacementPlan.madeUp(count()),
                joiner == null ? null : Address.parse(joiner),
                JoinScheme.parse(schemes == null ? "all" : schemes),
                samples));
    }

    /** Empty when {@code --members} is a count. */
    Optional<RingPlan> ring() throws IOException {
        if (namesFile()) {
            return Optional.of(new RingPlan(Path.of(countOrFile), before));
        }
        members = count();
        return Optional.empty();
    }

    private long count() {
        try {
            return new Units.Count().convert(countOrFile);
        } catch (CommandLine.TypeConversionException e) {
            throw new IllegalArgumentException("--members: " + e.getMessage(), e);
        }
    }

    private double share() {
        return share != null ? share : Math.min(1, 1e4 / (double) members);
    }

    private static double seconds(Duration duration) {
        return (double) duration.toNanos() / 1e9;
    }

    private List<Price> prices(double alpha) {
        if (!(alpha > 1) || members < 1 || mean.isZero() || horizon.compareTo(interval) < 0) {
            throw new IllegalArgumentException(
                    "a study needs members, a mean lifetime, --alpha above 1, and a --horizon of at least --interval");
        }
        StudyCost cost = new StudyCost(
                LifetimeLaw.pareto(alpha, 1).withMean(seconds(mean)), seconds(interval), seconds(horizon));
        return List.of(
                new Price(
                        "cbm",
                        "CBM",
                        cost.createBased() * (double) members,
                        "lists everyone at every poll; misses short stays"),
                new Price(
                        "ride",
                        "RIDE",
                        cost.ride(share()) * (double) members,
                        "one snapshot; a daily cycle misleads it"),
                new Price(
                        "u_ride",
                        "U-RIDE",
                        cost.uRide(share(), snapshots, seconds(horizon) / snapshots) * (double) members,
                        snapshots + " snapshots, as weir probe takes"));
    }

    String text(double alpha) {
        List<Price> prices = prices(alpha);
        Table table = new Table("Probes, where listing a member counts as one", 1, "Method", "Probes", "Of CBM's", "");
        prices.forEach(price -> table.add(
                price.name,
                Text.scaled(price.probes, ""),
                Text.percent(price.probes / prices.get(0).probes),
                " " + price.remark));
        return Text.count(members) + " members with a mean lifetime of " + Text.duration(seconds(mean))
                + " (Pareto, alpha " + Text.significant(alpha, 3) + "); " + Text.percent(share())
                + " are followed every " + Text.duration(seconds(interval)) + " for up to "
                + Text.duration(seconds(horizon)) + ".\n\n" + table.text();
    }

    void writeJson(double alpha, OutputStream out) throws IOException {
        List<Price> prices = prices(alpha);
        Json.writeObject(out, json -> {
            json.writeNumberField("members", members);
            Json.number(json, "sample", share());
            json.writeObjectFieldStart("probes");
            for (Price price : prices) {
                Json.number(json, price.key, Math.rint(price.probes));
            }
            json.writeEndObject();
        });
    }
}

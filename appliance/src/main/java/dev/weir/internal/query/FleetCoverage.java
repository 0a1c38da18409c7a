package dev.weir.internal.query;

import dev.weir.Estimate;
import dev.weir.internal.text.ExportLoss;
import dev.weir.internal.text.Text;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Which members of a fleet an answer comes from. Each is named by its address in the members file.
 *
 * @param asked those that the question was sent to
 * @param ruledOut those that were not asked, as their filters lack the address
 * @param overlap the share of the range's flows that more than one probe saw; null if it is not known
 */
public record FleetCoverage(
        List<Probe> probes,
        List<String> asked,
        List<String> ruledOut,
        @Nullable Estimate overlap) {
    /**
     * One member.
     *
     * @param remark why it did not answer, or what else to know of it
     * @param coverage null unless it answered
     */
    public record Probe(
            String probe,
            State state,
            @Nullable String remark,
            @Nullable Coverage coverage) {}

    /** What became of a member. Only one that is {@code UNANSWERED} makes the answer incomplete. */
    public enum State {
        ANSWERED,
        UNANSWERED,
        RULED_OUT,
        /** It only serves files. */
        NO_STORE,
        /** It has the store of another member, which is counted. */
        DUPLICATE
    }

    /** The coverage of the whole answer, with some warnings that are of no one member. */
    public Coverage merged(List<String> ofAll) {
        List<Coverage> parts =
                probes.stream().map(Probe::coverage).filter(Objects::nonNull).toList();
        List<String> missing = new ArrayList<>();
        List<String> warnings = new ArrayList<>(ofAll);
        for (Probe probe : probes) {
            if (probe.state == State.UNANSWERED) {
                missing.add(probe.probe);
                warnings.add(probe.probe + " did not answer: " + probe.remark);
            } else if (probe.coverage != null) {
                probe.coverage
                        .warnings()
                        .forEach(warning -> warnings.add(probe.probe + ": " + Text.printable(warning)));
            }
        }
        return new Coverage(
                given(parts, Coverage::from).min(Instant::compareTo).orElse(null),
                given(parts, Coverage::to).max(Instant::compareTo).orElse(null),
                parts.stream().mapToInt(Coverage::windows).sum(),
                parts.stream().mapToLong(Coverage::records).sum(),
                parts.stream().anyMatch(Coverage::open),
                warnings.isEmpty() && parts.stream().allMatch(Coverage::exact),
                given(parts, Coverage::lowestSamplingProbability).reduce(1.0, Math::min),
                parts.stream().mapToLong(Coverage::droppedFrames).sum(),
                parts.stream().mapToLong(Coverage::lostRecords).sum(),
                given(parts, Coverage::gaps)
                        .flatMap(List::stream)
                        .sorted(Comparator.comparing(Coverage.Gap::from))
                        .toList(),
                warnings,
                missing.isEmpty() ? null : missing,
                given(parts, Coverage::collected).reduce(FleetCoverage::both).orElse(null),
                given(parts, Coverage::rollups).reduce(Coverage.Rollups::and).orElse(null),
                this);
    }

    private static <T> Stream<T> given(List<Coverage> parts, Function<Coverage, @Nullable T> component) {
        return parts.stream().flatMap(part -> Stream.ofNullable(component.apply(part)));
    }

    private static Coverage.Collected both(Coverage.Collected one, Coverage.Collected other) {
        ExportLoss a = one.loss();
        ExportLoss b = other.loss();
        ExportLoss loss = a == null || b == null
                ? (a == null ? b : a)
                : ExportLoss.of(
                        a.droppedDatagrams() + b.droppedDatagrams(),
                        a.missedBySequence() + b.missedBySequence(),
                        a.undecoded() + b.undecoded(),
                        a.flowsWithoutRate() + b.flowsWithoutRate(),
                        a.suspected() || b.suspected());
        return new Coverage.Collected(one.flowsOnlySeen() || other.flowsOnlySeen(), loss);
    }
}

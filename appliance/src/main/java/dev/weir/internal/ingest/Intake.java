package dev.weir.internal.ingest;

import dev.weir.capture.CaptureStatistics;
import dev.weir.capture.PacketSink;
import dev.weir.internal.store.Totals;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What a source feeds. One thread at a time may call it. */
public interface Intake extends PacketSink {
    /** A replay says where it is, so that each window knows how far it reached. */
    void markWith(Supplier<Totals.@Nullable ReplayMark> position);

    /** A live source is metered from this time, whether or not packets come. */
    void begin(long time);

    /** A replay was stored up to this time by an earlier run. */
    void continueFrom(long time);

    void captured(CaptureStatistics frames, List<String> problems);

    /** Called about ten times a second, with a time by which every packet has come. */
    void tick(long time);
}

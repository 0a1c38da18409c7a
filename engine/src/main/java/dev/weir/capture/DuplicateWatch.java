package dev.weir.capture;

import static dev.weir.internal.kernels.Layout.FRAME_LENGTH;
import static dev.weir.internal.kernels.Layout.FRAME_TIME;
import static org.agrona.UnsafeApi.getLong;

/** Looks at a short run of frames now and then, and counts how many of them are copies. For one thread. */
final class DuplicateWatch {
    private static final int RUN = 128;
    private static final int FIRST_PAUSE = 1024;

    /** So one frame in 8,000 is looked at, and that code is not worth compiling. */
    private static final int LONGEST_PAUSE = 1 << 20;

    private final Fingerprinter fingerprinter;
    private final PacketSelection selection;
    private final RecentPackets recent = new RecentPackets(2 * RUN, true);
    private final PacketFingerprints sightings = new PacketFingerprints();
    private int toLookAt = RUN;
    private int toPass;
    private int pause = FIRST_PAUSE;

    DuplicateWatch(Fingerprinter fingerprinter, PacketSelection selection) {
        this.selection = selection;
        this.fingerprinter = fingerprinter;
    }

    /** The packets of the frames are in the batch, void ones too. */
    void look(long frames, int count, FramePath.Link link, PacketBatch batch, FrameCounts counts) {
        if (toPass > 0) {
            toPass -= count;
            return;
        }
        for (int i = 0; i < count && toLookAt > 0; i++, toLookAt--) {
            long frame = frames + (long) i * FRAME_LENGTH;
            if (fingerprinter.note(frame, link, selection.networkOf(batch, i), sightings, 0)) {
                counts.watched++;
                // A stream of equal packets falls into pairs too, but with no pause between them.
                counts.watchedCopies += switch (recent.see(sightings, 0, getLong(frame + FRAME_TIME))) {
                    case NEW -> 0;
                    case COPY -> 1;
                    case REPEAT -> -1;
                };
            }
        }
        if (toLookAt == 0) {
            toLookAt = RUN;
            toPass = pause;
            pause = Math.min(4 * pause, LONGEST_PAUSE);
        }
    }
}

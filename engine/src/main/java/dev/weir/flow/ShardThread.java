package dev.weir.flow;

import static dev.weir.internal.kernels.Layout.PACKET_LENGTH;
import static org.agrona.UnsafeApi.getInt;
import static org.agrona.UnsafeApi.putInt;

import dev.weir.internal.OffHeap;
import dev.weir.internal.Threads;
import java.util.SplittableRandom;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/** A thread that runs one shard. Parcels of packets go in, and trays of ended flows come out. */
final class ShardThread implements AutoCloseable {
    private static final class Tray {
        static final int MOST_REFUSED = 8192;
        static final int LENGTH = FlowBatch.LENGTH + MOST_REFUSED * Integer.BYTES;

        final FlowBatch flows;

        /** The address of an int for each refused packet, which counts from {@link #packets}. */
        final long refused;

        long packets;
        int refusedCount;

        /** Whether the flows were withdrawn, after those packets. */
        boolean withdrawn;

        int slotsInUse;
        boolean endsParcel;

        @Nullable
        Throwable failure;

        Tray(long address) {
            flows = new FlowBatch(address);
            refused = address + FlowBatch.LENGTH;
        }
    }

    private static final int TRAYS = 24;

    final Shard shard;

    private final HandoffQueue<HashedPackets> parcels;
    private final HandoffQueue<Tray> filledTrays = new HandoffQueue<>(TRAYS);
    private final HandoffQueue<Tray> emptyTrays = new HandoffQueue<>(TRAYS);
    private final Thread thread;
    private final OffHeap memory;
    private final Tray[] trays = new Tray[TRAYS];
    private Tray tray;

    ShardThread(MeterSettings settings, int number, SplittableRandom coins, int parcelsInFlight) {
        parcels = new HandoffQueue<>(parcelsInFlight);
        shard = new Shard(settings, number, coins, new TrayOutlet());
        memory = new OffHeap((long) TRAYS * Tray.LENGTH, settings.kernels());
        for (int i = 0; i < TRAYS; i++) {
            trays[i] = new Tray(memory.address() + (long) i * Tray.LENGTH);
            emptyTrays.put(trays[i]);
        }
        tray = emptyTrays.take();
        thread = new Thread(this::run, "weir-table-" + number);
        thread.setDaemon(true);
        thread.start();
    }

    void send(HashedPackets parcel) {
        parcels.put(parcel);
    }

    /** Gives the sink the flows that ended during the oldest parcel, and returns when that parcel is done. */
    void deliverParcel(FlowSink sink) {
        boolean done = false;
        while (!done) {
            Tray filled = filledTrays.take();
            if (filled.refusedCount > 0) {
                shard.sieves().addPackets(filled.packets, filled.refused, filled.refusedCount);
            }
            if (filled.withdrawn) {
                shard.sieves().addFlows(filled.flows);
            } else if (filled.flows.size() > 0) {
                sink.acceptAll(filled.flows);
            }
            if (filled.failure instanceof RuntimeException e) {
                throw e;
            } else if (filled.failure instanceof Error e) {
                throw e;
            }
            done = filled.endsParcel;
            shard.touchAhead(filled.slotsInUse);
            emptyTrays.put(filled);
        }
    }

    private void run() {
        try {
            while (true) {
                parcels.take().meterIn(shard);
                pass(true);
            }
        } catch (CancellationException closed) {
            // Only close() interrupts this thread, and it wants nothing more.
        } catch (RuntimeException | Error e) {
            tray.failure = e;
            filledTrays.put(tray);
        }
    }

    private void pass(boolean endsParcel) {
        tray.endsParcel = endsParcel;
        tray.slotsInUse = shard.slots();
        filledTrays.put(tray);
        tray = emptyTrays.take();
        tray.flows.clear();
        tray.refusedCount = 0;
        tray.withdrawn = false;
    }

    @Override
    public void close() {
        Threads.stop(thread);
        shard.close();
        for (Tray each : trays) {
            each.flows.detach();
        }
        memory.close();
    }

    private final class TrayOutlet implements FlowOutlet {
        @Override
        public FlowBatch claim(int rows) {
            if (tray.flows.size() + rows > FlowBatch.capacity()) {
                pass(false);
            }
            return tray.flows;
        }

        @Override
        public void commit() {
            // The tray goes when it is full, or with the end of the parcel.
        }

        @Override
        public FlowBatch claimWithdrawn() {
            return claim(FlowBatch.capacity());
        }

        @Override
        public void commitWithdrawn(MissedPacketSieves sieves) {
            tray.withdrawn = true;
            pass(false);
        }

        /** The packets stay in their parcel until its last tray has been delivered. */
        @Override
        public void refused(MissedPacketSieves sieves, long packets, long numbers, int count) {
            if (tray.refusedCount + count > Tray.MOST_REFUSED) {
                pass(false);
            }
            if (tray.refusedCount == 0) {
                tray.packets = packets;
            }
            int offset = (int) ((packets - tray.packets) / PACKET_LENGTH);
            long to = tray.refused + (long) tray.refusedCount * Integer.BYTES;
            for (long at = 0; at < (long) count * Integer.BYTES; at += Integer.BYTES) {
                putInt(to + at, offset + getInt(numbers + at));
            }
            tray.refusedCount += count;
        }
    }
}

package dev.weir.internal.receive;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.capture.IpAddress;
import dev.weir.collect.FlowCollector;
import dev.weir.flow.FlowRecord;
import dev.weir.internal.ingest.ExporterWatch;
import dev.weir.internal.ingest.FlowIntake;
import dev.weir.internal.ingest.Reception;
import dev.weir.internal.store.Totals;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReceiverTest {
    private static final class Counts implements FlowIntake {
        long packets;
        long dropped;
        long missed;
        long undecoded;

        @Override
        public void accept(FlowRecord flow) {
            packets += flow.packets();
        }

        @Override
        public void noteDoubts(long flowsWithoutRate, boolean dataWaits) {}

        @Override
        public void noteLoss(long dropped, long missed, long undecoded) {
            this.dropped += dropped;
            this.missed += missed;
            this.undecoded += undecoded;
        }

        @Override
        public void tick(long time) {}

        @Override
        public void markWith(Supplier<Totals.ReplayMark> position) {}

        @Override
        public void continueFrom(long time) {}
    }

    @TempDir
    Path folder;

    private final List<String> log = new ArrayList<>();
    private final Counts counts = new Counts();

    static void await(Callable<Boolean> condition) throws Exception {
        Instant end = Instant.now().plusSeconds(60);
        while (!condition.call()) {
            assertThat(Instant.now()).isBefore(end);
            Thread.sleep(5);
        }
    }

    private Receiver open(int buffer, String... urls) throws IOException {
        List<ListenAddress> addresses =
                List.of(urls).stream().map(ListenAddress::parse).toList();
        Receiver.Settings settings = new Receiver.Settings(addresses, buffer, from -> true);
        return new Receiver(settings, FlowCollector.builder(), folder.resolve("templates"), log::add, 0);
    }

    private static void send(InetSocketAddress to, int datagrams) throws IOException {
        try (DatagramChannel channel = DatagramChannel.open()) {
            for (int i = 0; i < datagrams; i++) {
                channel.send(ByteBuffer.wrap(Messages.netFlow5(30 * i, 30)), to);
            }
        }
    }

    @Test
    void whatCameBeforeTheRunIsDecodedEvenIfTheStopIsAtOnce() throws Exception {
        try (Receiver receiver = open(128 << 10, "udp://127.0.0.1:0", "udp://127.0.0.2:0")) {
            send(receiver.addresses().get(0).socket(), 20);
            send(receiver.addresses().get(1).socket(), 10);
            receiver.run(counts, Set.of(), () -> true);
            assertThat(counts.packets).isEqualTo(30 * 30 * Messages.PACKETS);
            assertThat(counts.dropped).isZero();
            assertThat(receiver.reception().exporters()).singleElement().satisfies(exporter -> {
                assertThat(exporter.protocols()).containsExactly("netflow5");
                assertThat(exporter.records()).isEqualTo(900);
            });
            assertThat(log).containsExactly("new exporter 127.0.0.1: netflow5");
        }
    }

    @Test
    void aMessageThatItsConnectionCutsShortIsALossButAStrayConnectionIsNone() throws Exception {
        try (Receiver receiver = open(128 << 10, "tcp://127.0.0.1:0")) {
            for (byte[] start : List.of(Messages.ipfixData(0, 3), new byte[30])) {
                try (Socket socket = new Socket()) {
                    socket.connect(receiver.addresses().get(0).socket());
                    socket.getOutputStream().write(start, 0, 30);
                }
            }
            await(() -> {
                var closed = receiver.reception().sockets().closedConnections();
                return closed.get("cut_short") == 1 && closed.get("not_ipfix") == 1;
            });
            receiver.run(counts, Set.of(), () -> true);
            assertThat(counts.undecoded).isEqualTo(1);
        }
    }

    @Test
    void everyDatagramIsDecodedOrCountedAsDropped() throws Exception {
        int sent = 3000;
        try (Receiver receiver = open(64 << 10, "udp://127.0.0.1:0")) {
            send(receiver.addresses().get(0).socket(), sent);
            receiver.run(counts, Set.of(), () -> true);
            Reception reception = receiver.reception();
            assertThat(counts.dropped)
                    .isPositive()
                    .isEqualTo(sent - reception.datagrams())
                    .isEqualTo(reception.sockets().listeners().get(0).droppedDatagrams());
            assertThat(counts.packets).isEqualTo(reception.datagrams() * 30 * Messages.PACKETS);
            assertThat(log).anyMatch(line -> line.startsWith("warning: the kernel dropped"));
        }
    }

    @Test
    void ratesFollowTheLastSecondsAndEachLossIsNotedOnce() {
        long start = TimeUnit.MILLISECONDS.toNanos(System.currentTimeMillis());
        FlowCollector collector = FlowCollector.builder().build(counts);
        ExporterWatch watch = new ExporterWatch(log::add);
        int sequence = 0;
        for (int second = 0; second <= 45; second++) {
            long time = start + TimeUnit.SECONDS.toNanos(second);
            int records = second < 20 ? 30 : 10;
            sequence += second == 5 ? 60 : 0;
            collector.accept(
                    IpAddress.parse("192.0.2.1"), 0, ByteBuffer.wrap(Messages.netFlow5(sequence, records)), time);
            sequence += records;
            watch.update(collector.statistics(), time, counts);
        }
        Reception.Exporter exporter =
                watch.reception(Reception.Sockets.NONE).exporters().get(0);
        assertThat(exporter.recordsPerSecond()).isEqualTo(10);
        assertThat(exporter.datagramsPerSecond()).isEqualTo(1);
        assertThat(exporter.lostRecords()).isEqualTo(counts.missed).isEqualTo(60);
    }

    @Test
    void damagedTemplatesAreAWarningAndAreReplaced() throws Exception {
        Files.writeString(folder.resolve("templates"), "not what was saved");
        for (int start = 0; start < 2; start++) {
            try (Receiver receiver = open(64 << 10, "udp://127.0.0.1:0")) {
                receiver.run(counts, Set.of(), () -> true);
            }
        }
        assertThat(log).singleElement().asString().startsWith("warning: " + folder.resolve("templates"));
    }

    @Test
    void knowsWhichTargetsAreItself() throws Exception {
        assertThat(ListenAddress.parse("udp://0.0.0.0:2055").hears("udp://127.0.0.2:2055"))
                .isTrue();
        assertThat(ListenAddress.parse("udp://[::]:2055").hears("udp://127.0.0.1:2055"))
                .isTrue();
        assertThat(ListenAddress.parse("tcp://[::1]:2055").hears("tcp://[::1]:2055"))
                .isTrue();
        assertThat(ListenAddress.parse("udp://0.0.0.0:2055").hears("udp://[::1]:2055"))
                .isFalse();
        assertThat(ListenAddress.parse("udp://0.0.0.0:2055").hears("udp://192.0.2.77:2055"))
                .isFalse();
        assertThat(ListenAddress.parse("udp://0.0.0.0:2055").hears("tcp://127.0.0.1:2055"))
                .isFalse();
        assertThat(ListenAddress.parse("udp://127.0.0.1:2055").hears("udp://127.0.0.2:2055"))
                .isFalse();
    }
}

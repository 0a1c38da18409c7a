package dev.weir.collect;

import static dev.weir.collect.Collecting.FORWARD;
import static dev.weir.collect.Collecting.NOW;
import static dev.weir.collect.Collecting.OTHER;
import static dev.weir.collect.Collecting.ROUTER;
import static dev.weir.collect.Collecting.SECOND;
import static dev.weir.collect.Collecting.TCP;
import static dev.weir.collect.Exports.ipfix;
import static dev.weir.collect.Exports.number;
import static dev.weir.collect.Exports.v5;
import static dev.weir.collect.Exports.v9;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.FormatException;
import dev.weir.capture.IpAddress;
import dev.weir.collect.Exports.Fields;
import dev.weir.flow.FlowField;
import dev.weir.flow.FlowSink;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.agrona.UnsafeApi;
import org.junit.jupiter.api.Test;

class CollectorLimitsTest {
    private static final Fields FLOW = TCP.counts(3, 300);
    private static final int MEMORY = 4 << 20;
    private static final int EXPORTERS = 16;

    private static FlowCollector.Builder small() {
        return FlowCollector.builder().memory(MEMORY).maxExporters(EXPORTERS);
    }

    private static IpAddress sender(int number) {
        return new IpAddress(true, 0x2001_0DB8_0001_0000L, number);
    }

    @Test
    void eachBadDatagramIsCountedUnderItsReasonAndHarmsNoOther() {
        Collecting run = new Collecting(small().allow(ROUTER::equals)).send(v9(NOW).template(256, FLOW));
        run.send(OTHER, 0, v9(NOW).flows(256, FLOW));
        run.send(number(40, 7))
                .send(new byte[0])
                .send(Arrays.copyOf(v5(NOW).data(0, FLOW).bytes(), 60));
        run.send(v9(NOW).data(256, FLOW).raw(number(4, 0x0100_0002)), v9(NOW).template(255, FLOW));
        run.send(v9(NOW).template(300, Fields.none().with(1, 0, 0)).data(256, FLOW));
        assertThat(run.rows()).hasSize(2).containsOnly(FORWARD + "3,300");
        assertThat(run.collector.statistics().badDatagrams().values()).containsExactly(1L, 1L, 2L, 1L, 2L, 0L, 0L, 0L);
        assertThat(run.total().datagrams()).isEqualTo(8);
        assertThat(run.collector.statistics().exporters()).hasSize(1);
    }

    @Test
    void tenTimesEveryLimitStaysWithinTheMemoryAndPushesOutNobody() {
        Collecting run = new Collecting(small());
        long buffers = heap(run.collector);
        run.send(v9(NOW).template(256, FLOW)).send(OTHER, 0, v9(NOW));
        Fields wide = FLOW.reverse(1, 4, 1)
                .address(15, "192.0.2.1")
                .address(225, "192.0.2.1")
                .text(96, "");
        for (int sender = 0; sender < 10 * EXPORTERS; sender++) {
            for (int i = 0; i < (sender == 0 ? 10 * Exporter.MOST_TEMPLATES : sender < EXPORTERS ? 600 : 1); i++) {
                Fields about = Fields.none()
                        .with(10, 4, i)
                        .with(48, 4, i)
                        .with(34, 4, 9)
                        .text(82, "interface " + i);
                run.send(
                        sender(sender),
                        i % 9,
                        ipfix(NOW)
                                .domain(sender % 2 * i)
                                .template(300 + i, wide)
                                .options(256, about)
                                .flows(257, TCP.with(148, 4, i).with(85, 4, 1))
                                .set(299, new byte[i % 900]));
            }
            run.flows();
        }
        long counted = run.collector.statistics().memoryBytes();
        assertThat(heap(run.collector) - buffers).isLessThan(counted + 400_000).isLessThan(MEMORY);
        assertThat(counted).isBetween(MEMORY / 2L, (long) MEMORY);
        assertThat(buffers).isLessThan(1 << 20);
        assertThat(run.collector.statistics().exporters()).hasSize(EXPORTERS);
        for (BadDatagram reason :
                List.of(BadDatagram.TOO_MANY_EXPORTERS, BadDatagram.TOO_MANY_DOMAINS, BadDatagram.TOO_MANY_TEMPLATES)) {
            assertThat(run.bad(reason)).isPositive();
        }
        assertThat(run.send(v9(NOW).data(256, FLOW)).rows()).hasSize(1);
        assertThat(run.send(OTHER, 0, v9(NOW).data(256, FLOW))
                        .send(OTHER, 0, v9(NOW).template(256, FLOW))
                        .rows())
                .hasSize(1);
        run.collector.advanceTo((NOW + 90_000) * SECOND);
        assertThat(run.collector.statistics().memoryBytes()).isEqualTo(MEMORY / 4);
    }

    @Test
    void aFloodOfForgedSendersDoesNotLockARealOneOutForEver() {
        Collecting run = new Collecting(small());
        for (int second = 0; second < 130; second++, run.seconds++) {
            for (int i = 0; i < 100; i++) {
                run.send(sender(100 * second + i), 0, v9(run.seconds));
            }
            run.send(v9(run.seconds).flows(256, FLOW));
        }
        assertThat(run.rows()).hasSize(9);
    }

    @Test
    void refusesTooLittleMemoryForItsExporters() {
        assertThatThrownBy(() -> FlowCollector.builder().memory(1 << 20).build(FlowSink.NONE))
                .hasMessage("1024 exporters need 33554432 bytes of memory, not 1048576");
    }

    @Test
    void mangledMessagesGiveSaneFlowsInBoundedMemory() throws FormatException {
        Random random = new Random(16);
        FlowCollector collector = small().build(flow -> {
            boolean sane = flow.firstSeenNanos() >= 0
                    && flow.firstSeenNanos() <= flow.lastSeenNanos()
                    && flow.packets() >= 0
                    && flow.bytes() >= 0
                    && (flow.packets() | flow.bytes()) != 0
                    && Double.isFinite(flow.estimatedBytes())
                    && flow.samplingProbability() > 0
                    && flow.samplingProbability() <= 1;
            assertThat(sane).as("%s", flow).isTrue();
            flow.text(FlowField.VERDICT);
            flow.text(FlowField.DIRECTION);
        });
        long buffers = heap(collector);
        for (int round = 0; round < 30_000; round++) {
            byte[] bytes = randomMessage(random);
            for (int flips = random.nextInt(4); flips > 0; flips--) {
                bytes[random.nextInt(bytes.length)] =
                        (byte) (random.nextBoolean() ? random.nextInt() : -random.nextInt(2));
            }
            ByteBuffer message =
                    ByteBuffer.wrap(bytes, 0, random.nextInt(9) == 0 ? random.nextInt(bytes.length) : bytes.length);
            IpAddress from = sender(random.nextInt(EXPORTERS - 1));
            switch (random.nextInt(20)) {
                case 0 -> collector.acceptStored(message);
                case 1 -> collector.acceptFromStream(from, random.nextInt(3), message, (NOW + round) * SECOND);
                case 2 -> collector.endStream(from, random.nextInt(3));
                default -> collector.accept(from, random.nextInt(12), message, (NOW + round) * SECOND);
            }
        }
        collector.finish();
        assertThat(collector.statistics().total().flows()).isGreaterThan(5000);
        assertThat(heap(collector) - buffers).isLessThan(MEMORY + (2 << 20));
        small().savedTemplates(collector.savedTemplates()).build(FlowSink.NONE);
    }

    private static byte[] randomMessage(Random random) {
        int[] elements = {
            1, 2, 4, 5, 10, 14, 15, 21, 22, 23, 27, 32, 34, 48, 61, 82, 85, 86, 89, 136, 148, 150, 152, 153, 154, 157,
            158, 160, 161, 176, 225, 231, 232, 233, 305, 306, 309, 310, 311, 315, 323, 390, 396, 397, 403
        };
        Fields record = random.nextBoolean() ? TCP : Fields.flow("::1", "::2", 58, 0, 0);
        for (int fields = random.nextInt(12); fields > 0; fields--) {
            int element = elements[random.nextInt(elements.length)];
            long value = random.nextLong() >> random.nextInt(64);
            record = switch (random.nextInt(12)) {
                case 0 -> record.variable(element, number(random.nextInt(300), value));
                case 1 -> record.reverse(element, 4, value);
                default -> record.with(element, random.nextBoolean() ? 4 : random.nextInt(18), value);
            };
        }
        int id = 256 + random.nextInt(6);
        Exports message = Exports.version(new int[] {5, 9, 10}[random.nextInt(3)], NOW)
                .sequence(random.nextInt(99))
                .domain(random.nextInt(2));
        return (switch (random.nextInt(4)) {
                    case 0 -> message.data(id, record, record);
                    case 1 -> message.options(id, record);
                    default -> message.flows(id, record, record);
                })
                .bytes();
    }

    /** The bytes of all that an object reaches, by the offsets of its fields. */
    private static long heap(Object root) {
        Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
        ArrayDeque<Object> left = new ArrayDeque<>(List.of(root));
        long bytes = 0;
        while (!left.isEmpty()) {
            Object object = left.pop();
            Class<?> type = object.getClass();
            if (!type.isHidden() && !(object instanceof Class<?> || object instanceof ByteBuffer) && seen.add(object)) {
                bytes += (size(object, left) + 7) & ~7;
            }
        }
        return bytes;
    }

    private static long size(Object object, ArrayDeque<Object> reached) {
        if (object instanceof Object[] elements) {
            Arrays.stream(elements).filter(element -> element != null).forEach(reached::push);
        }
        if (object.getClass().isArray()) {
            return 16 + (long) Array.getLength(object) * UnsafeApi.arrayIndexScale(object.getClass());
        }
        long size = 12;
        for (Class<?> type = object.getClass(); type != null; type = type.getSuperclass()) {
            for (Field field : type.getDeclaredFields()) {
                if (!Modifier.isStatic(field.getModifiers())) {
                    long offset = UnsafeApi.objectFieldOffset(field);
                    size = Math.max(size, offset + 4);
                    Object value = field.getType().isPrimitive() ? null : UnsafeApi.getReference(object, offset);
                    if (value != null) {
                        reached.push(value);
                    }
                }
            }
        }
        return size;
    }
}

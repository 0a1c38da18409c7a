package dev.weir.collect;

import static dev.weir.collect.Collecting.FORWARD;
import static dev.weir.collect.Collecting.NOW;
import static dev.weir.collect.Collecting.OTHER;
import static dev.weir.collect.Collecting.ROUTER;
import static dev.weir.collect.Collecting.SECOND;
import static dev.weir.collect.Collecting.TCP;
import static dev.weir.collect.Exports.ipfix;
import static dev.weir.collect.Exports.join;
import static dev.weir.collect.Exports.number;
import static dev.weir.collect.Exports.v9;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.FormatException;
import dev.weir.collect.Exports.Fields;
import dev.weir.flow.FlowField;
import dev.weir.flow.FlowRecord;
import dev.weir.internal.Envelope;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;

class TemplatesTest {
    private static final Fields FLOW = TCP.counts(3, 300);
    private static final Fields SWAPPED = TCP.with(1, 8, 300).with(2, 8, 3);
    private static final String ROW = FORWARD + "3,300";

    @Test
    void dataWaitsForItsTemplateAndKeepsItsOwnTime() {
        Fields rate = Fields.none().with(149, 4, 0).with(34, 4, 10);
        Collecting run = Collecting.of(ipfix(NOW).data(256, FLOW).data(257, rate));
        assertThat(run.rows()).isEmpty();
        assertThat(run.exporter().waitingSets()).isEqualTo(2);
        run.seconds += 1800;
        FlowRecord flow = run.send(ipfix(run.seconds).template(256, FLOW).optionsTemplate(257, rate))
                .flow();
        assertThat(flow.lastSeenNanos()).isEqualTo(NOW * SECOND);
        assertThat(flow.estimatedBytes()).isEqualTo(3000);
        assertThat(run.exporter().waitingSets()).isZero();
        assertThat(run.total().setsWithoutTemplate()).isZero();
    }

    @Test
    void dataThatWaitsTooLongOrPastTheLimitOrTheEndIsCounted() {
        Collecting run = new Collecting();
        for (int i = 0; i < WaitingSets.MOST + 5; i++) {
            run.send(v9(NOW).data(256, FLOW));
        }
        assertThat(run.total().setsWithoutTemplate()).isEqualTo(5);
        run.seconds += 36 * 60;
        run.send(v9(NOW).data(257, FLOW).template(256, FLOW));
        assertThat(run.total().setsWithoutTemplate()).isEqualTo(WaitingSets.MOST + 5);
        run.collector.finish();
        assertThat(run.total().setsWithoutTemplate()).isEqualTo(WaitingSets.MOST + 6);
        assertThat(run.rows()).isEmpty();
    }

    @Test
    void theNewestDefinitionHoldsEvenWithinAMessage() {
        Collecting run =
                Collecting.of(ipfix(NOW).flows(256, FLOW).flows(256, SWAPPED).options(256, FLOW));
        assertThat(run.rows()).containsExactly(ROW, ROW);
        assertThat(run.exporter().templates()).isOne();
    }

    @Test
    void exportersDomainsVersionsAndPortsHaveTheirOwnLayouts() {
        Collecting run = Collecting.of(
                        ipfix(NOW).template(256, FLOW),
                        ipfix(NOW).domain(-1).template(256, SWAPPED),
                        v9(NOW).template(256, SWAPPED))
                .send(OTHER, 0, ipfix(NOW).template(256, SWAPPED))
                .send(ROUTER, 7, ipfix(NOW).template(256, SWAPPED));
        run.send(ipfix(NOW).data(256, FLOW), ipfix(NOW).domain(-1).data(256, SWAPPED), v9(NOW).data(256, SWAPPED))
                .send(OTHER, 0, ipfix(NOW).data(256, SWAPPED))
                .send(ROUTER, 7, ipfix(NOW).data(256, SWAPPED));
        assertThat(run.rows()).hasSize(5).containsOnly(ROW);
    }

    @Test
    void aNewPortTakesTheNewestTemplate() {
        Collecting run = new Collecting();
        for (int port = 1; port < 100; port++) {
            run.send(ROUTER, port, v9(NOW).template(256, port < 99 ? SWAPPED : FLOW));
        }
        assertThat(run.send(ROUTER, 100, v9(NOW).data(256, FLOW)).rows()).containsExactly(ROW);
        assertThat(run.exporter().templates()).isEqualTo(ObservationDomain.MOST_PORTS);
    }

    @Test
    void onlyAStreamCanWithdrawAndItsTemplatesEndWithIt() {
        Collecting run = Collecting.of(
                ipfix(NOW).template(256, FLOW).template(256, Fields.none()).data(256, FLOW));
        assertThat(run.rows()).containsExactly(ROW);
        Exports withdrawing = ipfix(NOW)
                .flows(256, SWAPPED)
                .template(257, FLOW)
                .template(256, Fields.none())
                .data(256, FLOW)
                .data(257, FLOW)
                .template(2, Fields.none())
                .data(257, FLOW)
                .template(258, FLOW);
        run.collector.acceptFromStream(ROUTER, 0, withdrawing.buffer(), NOW * SECOND);
        assertThat(run.rows()).containsExactly(ROW, ROW);
        run.collector.acceptFromStream(ROUTER, 0, ipfix(NOW).data(258, FLOW).buffer(), (NOW + 200_000) * SECOND);
        assertThat(run.rows()).containsExactly(ROW);
        run.collector.endStream(ROUTER, 0);
        assertThat(run.exporter().templates()).isZero();
        assertThat(run.total().setsWithoutTemplate()).isEqualTo(2);
    }

    @Test
    void aTemplateExpiresUnlessRepeatedOrUsed() {
        Collecting run = new Collecting(FlowCollector.builder().templateLifetime(Duration.ofMinutes(10)));
        run.send(v9(NOW).template(256, FLOW).template(257, FLOW).template(258, FLOW));
        run.seconds += 400;
        run.send(v9(NOW).template(256, FLOW).data(257, FLOW)).rows();
        run.seconds += 400;
        assertThat(run.send(v9(NOW).data(256, FLOW).data(257, FLOW).data(258, FLOW))
                        .rows())
                .hasSize(2);
        run.collector.advanceTo((run.seconds + 86_401) * SECOND);
        assertThat(run.collector.statistics().exporters()).isEmpty();
        assertThat(run.collector.statistics().memoryBytes()).isZero();
        assertThat(run.total().records()).isEqualTo(3);
    }

    @Test
    void templateSetsMayBePaddedIrregularly() {
        byte[] options = join(number(2, 300), number(2, 4), number(2, 4), number(4, 0x1_0004), number(4, 0x22_0004));
        byte[] second = join(number(2, 301), Arrays.copyOfRange(options, 2, options.length));
        Collecting run = Collecting.of(v9(NOW).set(1, options, new byte[2], second, number(3, -1))
                .set(0, number(2, 256), number(2, 7), FLOW.layout(), new byte[8])
                .set(301, number(8, 50))
                .data(256, FLOW));
        assertThat(run.flow().estimatedPackets()).isEqualTo(150);
        assertThat(run.total().badDatagrams()).isZero();
    }

    private static Collecting informed() {
        Fields about = Fields.none()
                .with(10, 4, 3)
                .with(48, 1, 2)
                .with(50, 4, 100)
                .text(82, "eth3")
                .with(160, 8, (NOW - 100) * 1000);
        return Collecting.of(ipfix(NOW).domain(5).template(256, timed()).options(257, about))
                .send(OTHER, 9, v9(NOW).template(256, SWAPPED));
    }

    private static Fields timed() {
        return FLOW.with(10, 4, 3).with(48, 1, 2).with(22, 4, 40_000).with(21, 4, 70_000);
    }

    private static void decodesAtOnce(byte[] saved) throws FormatException {
        Collecting run = new Collecting(FlowCollector.builder().savedTemplates(saved));
        assertThat(run.collector.statistics().exporters()).isEmpty();
        FlowRecord flow = run.send(ipfix(NOW).domain(5).data(256, timed())).flow();
        assertThat(flow.estimatedPackets()).isEqualTo(300);
        assertThat(flow.text(FlowField.INTERFACE_NAME)).isEqualTo("eth3");
        assertThat(flow.lastSeenNanos()).isEqualTo((NOW - 30) * SECOND);
        assertThat(run.send(OTHER, 10, v9(NOW).data(256, SWAPPED)).rows()).containsExactly(ROW);
    }

    @Test
    void savedTemplatesDecodeAtOnceWithRatesNamesAndBootTimes() throws FormatException {
        decodesAtOnce(informed().collector.savedTemplates());
    }

    @Test
    void readsVersionOne() throws IOException {
        try (InputStream in = getClass().getResourceAsStream("/templates-1.bin")) {
            decodesAtOnce(in.readAllBytes());
        }
    }

    @Test
    void savedTemplatesObeyTheAllowListAndExpire() throws FormatException {
        Collecting run = new Collecting(FlowCollector.builder()
                .allow(OTHER::equals)
                .savedTemplates(informed().collector.savedTemplates()));
        run.send(ipfix(NOW).domain(5).data(256, timed()));
        assertThat(run.bad(BadDatagram.NOT_ALLOWED)).isOne();
        run.seconds += 3 * 3600;
        assertThat(run.send(OTHER, 9, v9(NOW).data(256, SWAPPED)).rows()).isEmpty();
    }

    @Test
    void onlyNewsOrAgeAsksForAnotherSave() {
        Collecting run = informed();
        long changes = run.collector.templateChanges();
        run.send(OTHER, 9, v9(NOW).flows(256, SWAPPED));
        assertThat(run.collector.templateChanges()).isEqualTo(changes);
        run.send(OTHER, 9, v9(NOW).flows(256, FLOW));
        assertThat(run.collector.templateChanges()).isEqualTo(changes + 1);
        run.collector.advanceTo((NOW + 1000) * SECOND);
        assertThat(run.collector.templateChanges()).isEqualTo(changes + 2);
    }

    @Test
    void damagedSavedTemplatesAreRefusedWhateverTheirChecksum() {
        byte[] saved = informed().collector.savedTemplates();
        assertThatThrownBy(() -> FlowCollector.builder().savedTemplates(Arrays.copyOf(saved, 40)))
                .hasMessageContaining("cut short");
        Random random = new Random(1);
        int refused = 0;
        for (int round = 0; round < 300; round++) {
            ByteBuffer body = ByteBuffer.allocate(saved.length).put(saved, 9, saved.length - 13);
            body.put(random.nextInt(body.position()), (byte) random.nextInt());
            try {
                new Collecting(FlowCollector.builder().savedTemplates(Envelope.TEMPLATES.seal(body)))
                        .send(ipfix(NOW).domain(5).data(256, timed()))
                        .collector
                        .savedTemplates();
            } catch (FormatException e) {
                assertThat(e).hasMessageStartingWith("is damaged");
                refused++;
            }
        }
        assertThat(refused).isBetween(30, 270);
    }
}

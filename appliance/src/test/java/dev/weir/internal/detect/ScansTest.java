package dev.weir.internal.detect;

import static dev.weir.internal.detect.Scene.RST_ACK;
import static dev.weir.internal.detect.Scene.SECOND;
import static dev.weir.internal.detect.Scene.START;
import static dev.weir.internal.detect.Scene.SYN;
import static dev.weir.internal.detect.Scene.SYN_ACK;
import static dev.weir.internal.detect.Scene.host;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.internal.addresses.Prefix;
import dev.weir.internal.alerts.Finding;
import dev.weir.internal.alerts.Limits;
import dev.weir.internal.detect.Scene.View;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class ScansTest {
    private static final IpAddress SCANNER = IpAddress.parse("10.1.3.66");
    private static final List<String> SCAN = List.of("scan 10.1.3.66");

    private final Scene scene = new Scene();

    private void assertEveryViewNames(List<String> expected) {
        for (View view : View.values()) {
            assertEquals(expected, scene.seenAs(view).named(), view.name());
        }
    }

    private void sweep(int protocol, int port) {
        for (int i = 0; i < 1000; i++) {
            FlowKey key = new FlowKey(SCANNER, host("10.2.0.0", i), protocol, protocol == 1 ? 0 : 44_444, port);
            scene.send(i / 25.0, key, 44, protocol == 6 ? SYN : 0);
        }
    }

    @Test
    void thousandHostsAtTwentyFiveASecond() {
        sweep(6, 445);
        assertEveryViewNames(SCAN);
        Found found = scene.seenAs(View.PACKETS);
        assertEquals(START, found.all.get(0).from());
        assertTrue(found.firstAt <= START + 8 * SECOND);
        assertEquals(1000, found.last().count(), 10);
        assertEquals(25, found.last().packetsPerSecond(), 0.5);
        assertEquals(List.of(new Finding.Port(6, 445, 1)), found.last().ports());
        assertEquals(found.all, scene.inBatchesOf(1).all);
    }

    @Test
    void pingSweep() {
        sweep(1, 8 << 8);
        assertEveryViewNames(SCAN);
    }

    @Test
    void udpSweepWhereAnswersWouldBeSeen() {
        sweep(17, 161);
        assertEquals(SCAN, scene.withBrowsing().seenAs(View.PACKETS).named());
        assertEquals(SCAN, scene.seenAs(View.FLOWS).named());
    }

    @Test
    void tcpSweepOnAOneWayLink() {
        sweep(6, 22);
        scene.withBrowsing().withoutReplies();
        assertEquals(SCAN, scene.seenAs(View.PACKETS).named());
        assertEquals(SCAN, scene.seenAs(View.FLOWS).named());
    }

    @Test
    void portsOfOneHostThatRefusesMost() {
        IpAddress target = IpAddress.parse("10.2.0.1");
        for (int port = 1; port <= 1000; port++) {
            FlowKey key = new FlowKey(SCANNER, target, 6, scene.anyPort(), port);
            scene.send(port / 2000.0, key, 44, SYN);
            scene.reply(port / 2000.0, key, 44, port % 50 == 0 ? SYN_ACK : RST_ACK);
        }
        assertEveryViewNames(SCAN);
        assertEquals(
                List.of(new Finding.Peer(target, 1)),
                scene.seenAs(View.PACKETS).last().peers());
    }

    @Test
    void scanIsFoundBesideAFloodOfForgedSources() {
        sweep(6, 445);
        for (int i = 0; i < 200_000; i++) {
            scene.send(i / 10_000.0, new FlowKey(scene.anyone(), host("192.0.2.1", 0), 6, 40_000, 80), 40, SYN);
        }
        assertEquals(
                List.of("flood 192.0.2.1", "scan 10.1.3.66"),
                scene.seenAs(View.PACKETS).named());
    }

    @Test
    void allowedScannerIsNotNamed() {
        sweep(6, 445);
        scene.limits = new Limits(2000, 100, List.of(Prefix.parse("10.1.3.0/24")), List.of(), Duration.ZERO);
        assertEveryViewNames(List.of());
    }

    @Test
    void peersThatAreMostlyGoneAreNoScan() {
        for (int i = 0; i < 3000; i++) {
            int port = i % 3 == 0 ? 6881 : scene.random.nextInt(1024, 65_536);
            FlowKey key = new FlowKey(SCANNER, scene.anyone(), 17, 51_413, port);
            scene.send(i / 30.0, key, 130, 0);
            if (i % 7 == 0) {
                scene.reply(i / 30.0, key, 300, 0);
            }
        }
        scene.withBrowsing();
        assertEveryViewNames(List.of());
    }

    @Test
    void resolverAndCrawlerAreNoScannersWhicheverDirectionsAreSeen() {
        for (int i = 0; i < 3000; i++) {
            FlowKey question = new FlowKey(SCANNER, scene.anyone(), 17, scene.anyPort(), 53);
            scene.send(i / 50.0, question, 70, 0);
            if (i % 10 == 0) {
                scene.send(i / 50.0, new FlowKey(SCANNER, scene.anyone(), 6, scene.anyPort(), 443), 60, SYN);
            } else {
                scene.reply(i / 50.0, question, 200, 0);
                scene.connect(i / 50.0, SCANNER, scene.anyone(), 443);
            }
        }
        assertEveryViewNames(List.of());
        scene.withoutReplies();
        assertEveryViewNames(List.of());
    }

    @Test
    void serversAnswersAloneAreNoScan() {
        for (int i = 0; i < 3000; i++) {
            scene.reply(i / 50.0, new FlowKey(host("10.2.0.1", 0), SCANNER, 17, scene.anyPort(), 8053), 200, 0);
            scene.reply(i / 50.0, new FlowKey(scene.anyone(), SCANNER, 17, 123, 123), 76, 0);
            scene.connect(i / 50.0, scene.anyone(), SCANNER, 443);
        }
        scene.onlyReplies();
        assertEveryViewNames(List.of());
    }

    @Test
    void pollerWithSomeDeadHostsIsNoScanner() {
        for (int round = 0; round < 25; round++) {
            for (int i = 0; i < 600; i++) {
                FlowKey key = new FlowKey(SCANNER, host("10.2.0.0", i), 1, 0, 8 << 8);
                scene.send(60 * round + i / 1000.0, key, 84, 0);
                if (i >= 150) {
                    scene.reply(60 * round + i / 1000.0, key, 84, 0);
                }
            }
        }
        assertEveryViewNames(List.of());
    }

    @Test
    void fewDeadTargetsTriedOftenAreNoScan() {
        for (int i = 0; i < 6000; i++) {
            scene.send(i / 20.0, new FlowKey(SCANNER, host("10.2.0.0", i % 30), 6, scene.anyPort(), 5432), 60, SYN);
        }
        assertEveryViewNames(List.of());
    }
}

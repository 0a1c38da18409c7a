package dev.weir.internal.detect;

import static dev.weir.internal.detect.Scene.ACK;
import static dev.weir.internal.detect.Scene.SECOND;
import static dev.weir.internal.detect.Scene.START;
import static dev.weir.internal.detect.Scene.host;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.internal.addresses.Prefix;
import dev.weir.internal.alerts.Finding;
import dev.weir.internal.alerts.Limits;
import dev.weir.internal.alerts.RateLimit;
import dev.weir.internal.detect.Scene.View;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class HighRatesTest {
    private static final Prefix NETWORK = Prefix.parse("192.0.2.0/24");

    private final Scene scene = new Scene();

    /** Four hosts get 500 packets and 4 Mb a second each, and a fifth outside the network as much. */
    HighRatesTest() {
        for (int i = 0; i < 2500 * 20; i++) {
            IpAddress host = host("192.0.2.252", i % 5);
            scene.send(i / 2500.0, new FlowKey(host("203.0.113.7", 0), host, 6, 443, 50_000), 1000, ACK);
        }
    }

    private void limit(Prefix network, boolean each, boolean inward, boolean inPackets, double perSecond) {
        RateLimit limit = new RateLimit(network, each, inward, inPackets, perSecond);
        scene.limits = new Limits(2000, 100, List.of(), List.of(limit), Duration.ZERO);
    }

    @Test
    void networkOverItsBits() {
        limit(NETWORK, false, true, false, 12e6);
        for (View view : View.values()) {
            Found found = scene.seenAs(view);
            assertEquals(List.of("rate 192.0.2.0/24"), found.named(), view.name());
            assertEquals(16e6, found.last().bitsPerSecond(), 1.6e6, view.name());
            assertEquals(443, found.last().ports().get(0).port());
            assertEquals("203.0.113.7", found.last().peers().get(0).address().toString());
        }
    }

    @Test
    void rateJustUnderItsLimitIsNotOverWhenSampled() {
        limit(NETWORK, false, true, false, 16.2e6);
        for (View view : View.values()) {
            assertEquals(List.of(), scene.seenAs(view).named(), view.name());
        }
        assertEquals(List.of(), scene.exported(View.FLOWS, 1000).named());
    }

    @Test
    void eachHostOverItsPackets() {
        limit(Prefix.parse("192.0.2.254/31"), true, true, true, 400);
        assertEquals(
                List.of("rate 192.0.2.254", "rate 192.0.2.255"),
                scene.seenAs(View.PACKETS).named());
    }

    @Test
    void limitHoldsForOneDirectionAndOneFamily() {
        limit(Prefix.parse("0.0.0.0/0"), true, false, true, 400);
        assertEquals(List.of("rate 203.0.113.7"), scene.seenAs(View.PACKETS).named());
        limit(Prefix.parse("::/0"), true, false, true, 400);
        assertEquals(List.of(), scene.seenAs(View.PACKETS).named());
    }

    @Test
    void longFlowGivesOneLongFinding() {
        limit(Prefix.parse("192.0.2.252"), false, true, false, 1e6);
        Finding first = scene.seenAs(View.FLOWS).all.get(0);
        assertEquals(START, first.from());
        assertEquals(20, (double) (first.to() - first.from()) / SECOND, 0.01);
        assertEquals(4e6, first.bitsPerSecond(), 1e4);
    }
}

package dev.weir.flow;

import static dev.weir.flow.FlowRecord.Ending.END_OF_INPUT;
import static dev.weir.flow.FlowRecord.Ending.IDLE_TIMEOUT;
import static dev.weir.flow.FlowRecord.Ending.WINDOW_END;
import static dev.weir.testing.Feed.SECOND;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.weir.KernelChoice;
import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.testing.Feed;
import dev.weir.testing.Feed.Metered;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class FlowMeterTest {
    private static final long YEAR = 365 * 86_400 * SECOND;

    private static FlowMeter.Builder table(int flows) {
        return FlowMeter.builder().maxFlows(flows).seed(1);
    }

    private static Consumer<Feed> onePacketEach(int flows, long gap) {
        return feed -> {
            for (int i = 0; i < flows; i++) {
                feed.send(i, i * gap, 60);
            }
        };
    }

    @Test
    void aFlowEndsWhenItsGapIsLongerThanTheTimeout() {
        Metered metered = Feed.meter(table(10), feed -> {
            feed.send(Feed.key(1), SECOND, 100, 0x02);
            feed.send(Feed.key(1), 61 * SECOND, 200, 0x10);
            feed.send(Feed.key(1), 121 * SECOND + 1, 400, 0x04);
        });
        assertThat(metered.flows())
                .extracting(FlowRecord::bytes, FlowRecord::lastSeenNanos, FlowRecord::tcpFlags, FlowRecord::ending)
                .containsExactly(
                        tuple(300L, 61 * SECOND, 0x12, IDLE_TIMEOUT), tuple(400L, 121 * SECOND + 1, 4, END_OF_INPUT));
    }

    @Test
    void flowsAreFoundAgainAfterALargeIndexHasGrownOnTwoThreads() {
        Consumer<Feed> round = onePacketEach(400_000, 0);
        assertThat(Feed.meter(table(1_100_000).threads(2), round.andThen(round)).flows())
                .hasSize(400_000)
                .allMatch(flow -> flow.packets() == 2);
    }

    @Test
    void windowsFollowTheClockAndNotTheFirstPacket() {
        Metered metered = Feed.meter(table(10).window(Duration.ofSeconds(10)), feed -> {
            List.of(9 * SECOND, 10 * SECOND - 1, 10 * SECOND).forEach(time -> feed.send(1, time, 60));
        });
        assertThat(metered.flows())
                .extracting(FlowRecord::packets, FlowRecord::ending)
                .containsExactly(tuple(2L, WINDOW_END), tuple(1L, END_OF_INPUT));
    }

    @Test
    void aLatePacketWidensItsFlow() {
        Metered metered =
                Feed.meter(table(10), feed -> List.of(5L, 9L, 2L, 7L).forEach(time -> feed.send(1, time, 60)));
        assertThat(metered.flows())
                .extracting(FlowRecord::firstSeenNanos, FlowRecord::lastSeenNanos, FlowRecord::packets)
                .containsExactly(tuple(2L, 9L, 4L));
    }

    @Test
    void wildTimestampsDoNotEndOtherFlows() {
        Metered metered = Feed.meter(table(1000), feed -> {
            for (int i = 0; i < 10_000; i++) {
                feed.send(i % 100, 50 * YEAR + i * SECOND / 100, 60);
                if (i % 1000 == 500) {
                    feed.send(1000 + i, i % 2000 == 500 ? 0 : Long.MAX_VALUE, 60);
                }
            }
        });
        assertThat(metered.flows()).hasSize(110);
    }

    @Test
    void afterTheClockStepsBackOldFlowsMakeRoom() {
        Metered metered = Feed.meter(table(6000).exact(), feed -> {
            for (int i = 0; i < 15_000; i++) {
                feed.send(i, (50 - i / 5000) * YEAR + i, 60);
            }
        });
        assertThat(metered.flows()).hasSize(15_000);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 64, 1000, 50_000})
    void isExactUpToTheLastFlowThatFits(int capacity) {
        assertThat(Feed.meter(table(capacity).exact(), onePacketEach(capacity, 0))
                        .flows())
                .hasSize(capacity);
        assertThat(Feed.meter(table(capacity), onePacketEach(capacity + 1, 0))
                        .statistics()
                        .exact())
                .isFalse();
        assertThatThrownBy(() -> Feed.meter(table(capacity).exact().threads(2), onePacketEach(capacity + 1, 0)))
                .isInstanceOf(TableFullException.class)
                .hasMessageContaining("table's " + capacity + " at 1970");
    }

    @Test
    void flowsThatAreOverMakeRoomBeforeAnyAreSampled() {
        assertThat(Feed.meter(table(3).exact(), onePacketEach(2000, 25 * SECOND))
                        .flows())
                .hasSize(2000);
    }

    @Test
    void becomesExactAgainAfterAFlood() {
        Metered metered = Feed.meter(table(1000).idleTimeout(Duration.ofSeconds(5)), feed -> {
            onePacketEach(100_000, 1000).accept(feed);
            for (int i = 0; i < 6000; i++) {
                feed.send(1_000_000 + i, i * SECOND / 100, 60);
            }
        });
        assertThat(metered.statistics().lowestProbability()).isLessThan(0.011);
        assertThat(metered.flows().stream().filter(flow -> flow.firstSeenNanos() >= 45 * SECOND))
                .hasSize(1500)
                .allMatch(flow -> flow.samplingProbability() == 1);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 4})
    void theAdvisedCapacityMakesTheRunExactAndIsNotWasteful(int threads) {
        Consumer<Feed> traffic = onePacketEach(600_000, SECOND / 2000);
        long advised =
                Feed.meter(table(20_000).threads(threads), traffic).statistics().capacityForExact();
        assertThat(advised).isBetween(120_000L, 140_000L);
        assertThat(Feed.meter(table((int) advised).threads(threads).seed(2).exact(), traffic)
                        .flows())
                .hasSize(600_000);
    }

    @Test
    void aSeedRepeatsARunOnEitherKernelAndOnOneOrTwoThreads() {
        Consumer<Feed> traffic = feed -> {
            SplittableRandom random = new SplittableRandom(3);
            for (int i = 0; i < 300_000; i++) {
                feed.send(random.nextInt(1 + random.nextInt(50_000)), i * SECOND / 1000, 40 + random.nextInt(1000));
            }
        };
        String reference = Feed.meter(table(500).kernels(KernelChoice.JAVA), traffic)
                .flows()
                .toString();
        assertThat(Feed.meter(table(500).threads(2), traffic).flows().toString())
                .isEqualTo(reference);
        assertThat(Feed.meter(table(500).seed(2), traffic).flows().toString()).isNotEqualTo(reference);
    }

    @Test
    void countersPassThirtyTwoBits() {
        Metered metered = Feed.meter(table(1), feed -> List.of(1, 2, 3).forEach(i -> feed.send(1, i, 0xFFFFFFFFL)));
        assertThat(metered.flows().get(0).bytes()).isEqualTo(3 * 0xFFFFFFFFL);
        assertThat(metered.flows().get(0).estimatedBytes()).isEqualTo(3.0 * 0xFFFFFFFFL);
    }

    @ParameterizedTest
    @EnumSource(names = {"JAVA", "AUTO"})
    void countersOutgrowTheirEntryAndTheNextFlowInItsSlotStartsAtZero(KernelChoice kernels) {
        int many = (1 << 24) + 5;
        Metered metered = Feed.meter(table(1).kernels(kernels), feed -> {
            FlowKey key = Feed.key(1);
            for (int i = 0; i < many; i++) {
                feed.send(key, i, 100_000, 0);
            }
            feed.send(2, YEAR, 60);
            feed.send(3, 2 * YEAR, 60);
        });
        assertThat(metered.flows())
                .extracting(
                        FlowRecord::packets, FlowRecord::bytes, FlowRecord::residualPackets, FlowRecord::estimatedBytes)
                .containsExactly(
                        tuple((long) many, 100_000L * many, (long) many, 1e5 * many),
                        tuple(1L, 60L, 1L, 60.0),
                        tuple(1L, 60L, 1L, 60.0));
    }

    private static Consumer<Feed> ofVersion(int flows, int everyNthIsIpv6) {
        return feed -> {
            for (int i = 0; i < flows; i++) {
                boolean ipv6 = i % everyNthIsIpv6 == everyNthIsIpv6 - 1;
                IpAddress address = new IpAddress(ipv6, 0, i);
                feed.send(new FlowKey(address, address, 17, 1, 2), i, 60, 0);
            }
        };
    }

    @ParameterizedTest
    @CsvSource({"1000000, 10000", "1, 5000"})
    void aBudgetHoldsAnIpv4FlowInSixtyBytesAndAnIpv6FlowInTwice(int everyNthIsIpv6, int fitting) {
        FlowMeter.Builder budget = FlowMeter.builder().memory(600_000).exact();
        assertThat(Feed.meter(budget, ofVersion(fitting, everyNthIsIpv6)).flows())
                .hasSize(fitting);
        assertThatThrownBy(() -> Feed.meter(budget, ofVersion(fitting + 1, everyNthIsIpv6)))
                .isInstanceOf(TableFullException.class);
    }

    @Test
    void theAdvisedMemoryAllowsForTheShareOfIpv6() {
        Consumer<Feed> traffic = ofVersion(200_000, 4);
        long advised = Feed.meter(table(20_000), traffic).statistics().memoryForExact();
        assertThat(advised).isBetween(250_000 * 60L, 270_000 * 60L);
        assertThat(Feed.meter(FlowMeter.builder().memory(advised).exact(), traffic)
                        .flows())
                .hasSize(200_000);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 3})
    void aFailedOrClosedMeterRefusesPacketsInsteadOfTouchingFreedMemory(int threads) {
        FlowMeter[] meter = new FlowMeter[1];
        meter[0] = table(100_000).threads(threads).build(flow -> meter[0].close());
        Feed feed = new Feed(meter[0]);
        onePacketEach(100_000 / 2, 0).accept(feed);
        assertThatThrownBy(meter[0]::finish).hasMessage("a sink may not close its meter");
        assertThatThrownBy(() -> feed.send(1, 0, 60)).hasMessage("the meter has finished, failed or closed");
        meter[0].close();
        meter[0].close();
        assertThatThrownBy(() -> feed.send(1, 0, 60)).hasMessage("the meter has finished, failed or closed");
    }

    @Test
    void clashingSettingsAreNamed() {
        assertThatThrownBy(() -> table(5).memory(1 << 20).build(flow -> {})).hasMessageContaining("not both");
        assertThatThrownBy(() -> table(5).exact().sample(0.5).build(flow -> {}))
                .hasMessageContaining("sample and be exact");
        assertThatThrownBy(() -> table(5).sample(Double.NaN)).hasMessageContaining("1e-12 to 1, not NaN");
    }
}

package dev.weir.internal.peer.transfer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.weir.internal.WholeFiles;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.Conversation;
import dev.weir.internal.peer.fleet.FleetKey;
import dev.weir.internal.peer.fleet.Link;
import dev.weir.internal.peer.fleet.Network;
import dev.weir.internal.peer.fleet.SlowWork;
import dev.weir.internal.peer.fleet.Switchboard;
import dev.weir.internal.peer.node.TestFleet;
import dev.weir.internal.peer.transfer.FileCopier.Result;
import dev.weir.internal.peer.transfer.FileCopier.State;
import dev.weir.internal.peer.transfer.FileCopier.Wanted;
import dev.weir.testing.FullRunOnly;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Making files equal to given contents, from holders that differ, change, stop, or know only symbols. */
@FullRunOnly
class FileCopierTest {
    private static final FileTime LONG_AGO = FileTime.fromMillis(1_000_000_000_000L);
    private static final Duration PATIENCE = Duration.ofSeconds(30);

    @TempDir
    Path folder;

    private final List<String> warnings = new CopyOnWriteArrayList<>();
    private final List<Network> others = new ArrayList<>();
    private final SlowWork work = new SlowWork();
    private TestFleet fleet;
    private Path dest;
    private ContentIndex index;

    @BeforeEach
    void start() throws IOException {
        fleet = new TestFleet(folder, 2);
        dest = Files.createDirectory(folder.resolve("dest"));
        index = new ContentIndex(folder.resolve("index"), warning -> {});
    }

    @AfterEach
    void stop() {
        fleet.close();
        others.forEach(Network::close);
        work.close();
    }

    private static byte[] random(int length, long seed) {
        byte[] bytes = new byte[length];
        new SplittableRandom(seed).nextBytes(bytes);
        return bytes;
    }

    private Wanted offer(String name, byte[] bytes, int... nodes) throws IOException {
        for (int node : nodes) {
            Files.write(fleet.files(node).resolve(name), bytes);
        }
        return new Wanted(
                name,
                Manifest.of(bytes).content(),
                dest.resolve(name),
                file -> Files.setLastModifiedTime(file, LONG_AGO));
    }

    private Map<String, Result> copy(List<Address> holders, List<Wanted> files) throws IOException {
        Map<String, Result> results = new HashMap<>();
        FileCopier copier = new FileCopier(fleet.network(), fleet.client(), holders, PATIENCE, index, warnings::add);
        copier.copy(files, result -> results.put(result.file().name(), result));
        assertThat(results).hasSameSizeAs(files);
        return results;
    }

    /** Returns the bytes that it took. */
    private long copied(List<Address> holders, List<Wanted> files) throws IOException {
        long before = fleet.network().bytesReceived();
        assertThat(copy(holders, files).values()).allMatch(result -> result.state() == State.COPIED);
        for (Wanted file : files) {
            assertEquals(
                    file.content(),
                    Manifest.of(Files.readAllBytes(file.target())).content());
            assertEquals(LONG_AGO, Files.getLastModifiedTime(file.target()));
        }
        assertThat(WholeFiles.list(dest)).noneMatch(file -> file.toString().endsWith(FileCopier.UNFINISHED));
        return fleet.network().bytesReceived() - before;
    }

    /** A node on the first one's folder, at a rate. Without calls it is as the first releases were. */
    private Address node(long rate, boolean calls) throws IOException {
        Uploads uploads = new Uploads(OfferedFiles.of(new Folder(fleet.files(0)), index), rate, warning -> {});
        Conversation.Service service = calls ? new FileService(uploads, work) : Conversation.Service.NONE;
        Network network = new Network(FleetKey.read(fleet.keyFile()), 1);
        others.add(network);
        return Link.listen(
                network,
                new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
                () -> new Switchboard(() -> new Conversation(Runnable::run, service), uploads::listener));
    }

    @Test
    void smallFilesComeManyToACallFromWhoeverHasTheRightContent() throws IOException {
        List<Wanted> files = new ArrayList<>();
        for (int i = 0; i < 600; i++) {
            files.add(offer("f" + i, random(i, i), i % 2));
            offer("f" + i, random(i, -1), 1 - i % 2);
        }
        files.add(offer("n".repeat(255), random(9, 1), 0));
        files.add(offer("l".repeat(255), random(1_100_000, 1), 0));
        copied(fleet.addresses(), files);
        assertThat(fleet.node(0).calls(48, 63) + fleet.node(1).calls(48, 63)).isLessThan(30);
    }

    @Test
    void pagesComeFromEveryHolderOfTheContentAndFromNoOther() throws IOException {
        byte[] bytes = random(3_000_000, 1);
        Wanted file = offer("f", bytes, 0, 1);
        byte[] old = bytes.clone();
        IntStream.range(0, 400).forEach(page -> old[page * 4096] ^= 1);
        // A holder that is slow to answer its first call may be left out, so one round proves nothing.
        for (int round = 0; round < 20 && fleet.node(1).calls(FileCalls.PAGES, FileCalls.PAGES) == 0; round++) {
            Files.write(file.target(), old);
            assertThat(copied(fleet.addresses(), List.of(file))).isLessThan(410 * 4096);
        }
        long asked = fleet.node(1).calls(FileCalls.SIGN, FileCalls.PAGES);
        assertThat(fleet.node(1).calls(FileCalls.PAGES, FileCalls.PAGES)).isPositive();
        assertEquals(file.content(), index.content(file.target()));
        assertEquals(0, index.hashedBytes());

        offer("f", old, 1);
        Files.write(file.target(), old);
        copied(fleet.addresses(), List.of(file));
        assertEquals(asked, fleet.node(1).calls(FileCalls.SIGN, FileCalls.PAGES));
    }

    @Test
    void aFileThatHasGrownSinceItWasListedStillComesAndOneThatChangedDoesNot() throws IOException {
        List<Wanted> grown = new ArrayList<>();
        List<Wanted> lost = new ArrayList<>();
        for (int length : new int[] {1000, 1_500_000}) {
            grown.add(offer("grown" + length, random(length, 1), 0));
            Files.write(fleet.files(0).resolve("grown" + length), new byte[5000], StandardOpenOption.APPEND);
            lost.add(offer("gone" + length, random(length, 1)));
            lost.add(offer("changed" + length, random(length, 1)));
            offer("changed" + length, random(length, 2), 0);
        }
        copied(fleet.addresses(), grown);
        for (Result result : copy(fleet.addresses(), lost).values()) {
            assertEquals(State.UNAVAILABLE, result.state());
            assertThat(result.why()).contains(result.file().name().startsWith("gone") ? "not have" : "another version");
        }
        assertThat(WholeFiles.list(dest)).hasSize(2);
    }

    @Test
    void aHolderThatIsDownIsNamedAndTheOtherServes() throws IOException {
        List<Wanted> files = List.of(offer("small", random(10, 1), 0, 1), offer("large", random(1_100_000, 1), 0, 1));
        fleet.stop(0);
        copied(fleet.addresses(), files);
        assertThat(warnings)
                .singleElement()
                .asString()
                .contains(fleet.address(0).toString());
        fleet.stop(1);
        assertThat(copy(fleet.addresses(), files).values())
                .allMatch(result ->
                        result.state() == State.UNAVAILABLE && result.why().contains("refused"));
    }

    @Test
    void linksAreReplacedAndNeverFollowed() throws IOException {
        Path outside = Files.createDirectory(folder.resolve("outside"));
        Path secret = Files.writeString(outside.resolve("data"), "mine");
        List<Wanted> files = List.of(offer("small", random(10, 1), 0), offer("large", random(1_100_000, 1), 0));
        for (String name : List.of("small", "large")) {
            Files.createSymbolicLink(dest.resolve(name), secret);
        }
        for (String name : List.of(".weir-part", "large.weir-part")) {
            Files.createSymbolicLink(dest.resolve(name), outside);
        }
        copied(fleet.addresses(), files);
        assertThat(WholeFiles.list(outside)).containsExactly(secret);
        assertThat(secret).hasContent("mine");
    }

    @Test
    void aFileThatCannotBeWrittenFailsAlone() throws IOException {
        Files.createDirectories(dest.resolve("blocked/inner"));
        Map<String, Result> results =
                copy(fleet.addresses(), List.of(offer("blocked", random(9, 1), 0), offer("free", random(9, 1), 0)));
        assertEquals(State.FAILED, results.get("blocked").state());
        assertEquals(State.COPIED, results.get("free").state());
    }

    @Test
    void aNodeThatKnowsOnlySymbolsStillServesAndEqualSegmentsAreKept() throws IOException {
        byte[] bytes = random(6_000_000, 1);
        List<Wanted> files = List.of(offer("small", random(10, 1), 0), offer("large", bytes, 0));
        bytes[0] ^= 1;
        Files.write(dest.resolve("large"), bytes);
        assertThat(copied(List.of(node(Long.MAX_VALUE, false)), files)).isBetween(3_000_000L, 3_500_000L);
    }

    @Test
    void aSlowNodeSendsShortAnswers() throws IOException {
        byte[] bytes = random(400_000, 1);
        List<Wanted> files = List.of(offer("patched", bytes, 0), offer("new", random(101_000, 2), 0));
        IntStream.range(0, 26).forEach(page -> bytes[page * 4096] ^= 1);
        Files.write(dest.resolve("patched"), bytes);
        assertThat(copied(List.of(node(100_000, true)), files)).isLessThan(260_000);
    }

    @Test
    void aStoppedUpdateLeavesTheOldFileAndGoesOn() throws Exception {
        byte[] bytes = random(12_000_000, 1);
        Wanted file = offer("f", bytes, 0);
        // The first of three segments is quickly mended, and the last takes minutes at this rate.
        bytes[0] ^= 1;
        IntStream.range(2000, 2600).forEach(page -> bytes[page * 4096] ^= 1);
        Files.write(file.target(), bytes);
        Address slow = node(20_000, true);
        FutureTask<Object> task = new FutureTask<>(() -> copy(List.of(slow), List.of(file)));
        Thread thread = new Thread(task);
        thread.start();
        TestFleet.await(() -> dest.resolve("f.weir-part/data").toFile().length() > 0);
        thread.interrupt();
        thread.join();
        assertThat(task).failsWithin(PATIENCE).withThrowableThat().withCauseInstanceOf(InterruptedIOException.class);
        assertEquals(-1, Arrays.mismatch(bytes, Files.readAllBytes(file.target())));
        assertThat(copied(fleet.addresses(), List.of(file))).isLessThan(610 * 4096);
    }

    @Test
    void aFetchFollowsAFileThatChangesWhileItIsSent() throws Exception {
        Path source = Files.write(fleet.files(0).resolve("f"), random(6_000_000, 1));
        Fetch.Settings settings = new Fetch.Settings(
                "f",
                dest.resolve("f"),
                List.of(node(4_000_000, true)),
                Strategy.AUTO,
                PATIENCE,
                null,
                true,
                file -> {});
        // The first search for more peers comes once the manifest has, and holds up the fetch's thread meanwhile.
        Discovery.Finder rewrite =
                (node, known) -> CompletableFuture.completedFuture(source).thenApply(file -> {
                    try {
                        Files.write(file, random(6_100_000, 2));
                        return List.of();
                    } catch (IOException e) {
                        throw new UncheckedIOException(e);
                    }
                });
        try (Fetch fetch = new Fetch(settings, fleet.network(), fleet.client(), rewrite, warnings::add)) {
            assertEquals(Outcome.State.COMPLETE, fetch.start().get().state());
        }
        assertEquals(-1, Files.mismatch(source, dest.resolve("f")));
        assertThat(warnings).anyMatch(warning -> warning.contains("taking the new version"));
    }
}

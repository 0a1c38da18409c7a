package dev.weir.internal.peer.sync;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weir.FormatException;
import dev.weir.internal.FixedHashes;
import dev.weir.internal.peer.sync.Entry.Type;
import dev.weir.internal.peer.transfer.Content;
import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class ReconcilerTest {
    private final Set<ListingCall> calls = EnumSet.noneOf(ListingCall.class);
    private long bytes;

    private static Entry file(String name, long content) {
        StringBuilder digest = new StringBuilder();
        for (int word = 0; word < 4; word++) {
            digest.append(HexFormat.of().toHexDigits(FixedHashes.draw(content, word)));
        }
        return Entry.of(name, Type.FILE, new Content(100, digest.toString()), 1000 * content);
    }

    private static List<Entry> folder(int from, int to) {
        List<Entry> entries = new ArrayList<>(List.of(Entry.of("", Type.FOLDER)));
        for (int i = from; i < to; i++) {
            entries.add(file("file" + i, i));
        }
        return entries;
    }

    /** Checks that the node's entries are learnt exactly. */
    private void learn(List<Entry> onNode, List<Entry> here) throws IOException {
        Listing node = Listing.EMPTY.changedTo(onNode);
        calls.clear();
        bytes = 0;
        Reconciler reconciler = new Reconciler(
                (code, arguments) -> {
                    byte[] request = arguments.toBytes();
                    calls.add(ListingCall.of(code));
                    DataInputStream in = new DataInputStream(new ByteArrayInputStream(request, 9, request.length));
                    byte[] answer = ListingAnswers.answer(node, ListingCall.of(code), in)
                            .toBytes();
                    bytes += request.length + answer.length;
                    return new DataInputStream(new ByteArrayInputStream(answer));
                },
                1);
        reconciler.open("", true);
        assertEquals(
                node.entries(), reconciler.learn(Listing.EMPTY.changedTo(here)).entries());
    }

    @Test
    void anEqualFolderTakesOneCall() throws IOException {
        learn(folder(0, 1000), folder(0, 1000));
        assertEquals(Set.of(ListingCall.OPEN), calls);
    }

    @Test
    void fewDifferencesCostBytesThatFollowTheirNumber() throws IOException {
        for (int size : new int[] {10_000, 80_000}) {
            learn(folder(0, size + 10), folder(0, size));
            assertEquals(Set.of(ListingCall.OPEN, ListingCall.VALUES, ListingCall.KEYS, ListingCall.ENTRIES), calls);
            assertTrue(bytes < 3500, bytes + " bytes");
        }
    }

    @Test
    void manyDifferencesGoByTheFilterAndStayExact() throws IOException {
        learn(folder(500, 72_000), folder(0, 70_000));
        assertTrue(calls.contains(ListingCall.MISSING));
        assertTrue(bytes < 70_000 + 2000 * 50 + 500 * 200, bytes + " bytes");
    }

    @Test
    void aCopyThatLostItsTimesIsNotListedAgain() throws IOException {
        learn(
                folder(0, 10_000),
                folder(0, 10_000).stream().map(entry -> entry.modifiedAt(7)).toList());
        assertEquals(Set.of(ListingCall.OPEN, ListingCall.TIME_HASHES, ListingCall.TIMES), calls);
    }

    @Test
    void anyMixOfChangesIsLearntExactly() throws IOException {
        SplittableRandom random = new SplittableRandom(1);
        for (int trial = 0; trial < 150; trial++) {
            int size = random.nextInt(1 << random.nextInt(12));
            List<Entry> here = folder(random.nextInt(20), size + random.nextInt(20));
            for (int left = random.nextInt(here.size()); left > 0; left -= 7) {
                int at = 1 + random.nextInt(here.size() - 1);
                here.set(
                        at,
                        random.nextBoolean()
                                ? file(here.get(at).name(), -at)
                                : here.get(at).modifiedAt(1));
            }
            learn(folder(0, size), here);
        }
    }

    @Test
    void aDifferenceThatTheKeysHideIsFoundByTheDigest() throws IOException {
        List<Entry> here = folder(0, 100);
        Entry real = here.get(5);
        here.set(5, new Entry(real.name(), Type.FILE, file("", -1).content(), real.modified(), real.key()));
        learn(folder(0, 100), here);
        assertTrue(calls.contains(ListingCall.ENTRIES));
    }

    @Test
    void namesThatLeadOutAreRefused() {
        for (String name : List.of("..", "../x", "a/../../x", "/etc/x", "a//b", "a/", ".", "a\0b", "a.weir-part")) {
            List<Entry> node = List.of(Entry.of("", Type.FOLDER), Entry.of("a", Type.FOLDER), file(name, 1));
            FormatException refusal = assertThrows(FormatException.class, () -> learn(node, List.of()), name);
            assertTrue(refusal.toString().contains("bad name"), refusal.toString());
        }
    }

    @Test
    void aListingThatNoFolderGaveIsRefused() {
        Entry top = Entry.of("", Type.FOLDER);
        for (List<Entry> node : List.of(
                List.of(top, Entry.of("link", Type.SPECIAL), file("link/x", 1)),
                List.of(top, file("unlisted/x", 1)),
                List.of(top, file("a", 1), Entry.of("a", Type.FOLDER)),
                List.of(file("", 1), file("a", 1)),
                List.of(file("a", 1)))) {
            assertThrows(FormatException.class, () -> learn(node, List.of()), node.toString());
        }
    }
}

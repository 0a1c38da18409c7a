package dev.weir.internal.names;

import static dev.weir.internal.names.Traffic.ACK;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.util.Arrays;
import org.junit.jupiter.api.Test;

class NameAllocationTest {
    /** The first half of the packets fills the room for unfinished hellos. */
    @Test
    void knownNamesAndUnfinishedHellosAllocateNothing() throws IOException {
        byte[] hello = Hellos.tls("a.example");
        byte[] answer = Hellos.answer("a", Traffic.SERVER);
        Traffic traffic = new Traffic();
        for (int client = 100; client < 40_000; client++) {
            traffic.datagram(8, 53, client, 999, answer).tcp(client, ACK, 1, hello);
            traffic.tcp(-client, ACK, 1, Arrays.copyOf(hello, 30));
        }
        long allocated = traffic.allocatedInSecondHalf();
        assertTrue(allocated < 50_000, allocated + " bytes");
        assertEquals(39_900 - PendingMessages.ENTRIES, traffic.statistics.namesGivenUp(), 100);
    }
}

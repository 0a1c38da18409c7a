package dev.weir.internal.peer.node;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weir.internal.peer.fleet.Body;
import dev.weir.internal.peer.fleet.CallFailure;
import dev.weir.internal.peer.fleet.Network;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class NodeTest {
    @TempDir
    Path root;

    @Test
    void onePeerSuppliesTheMembersAndFailuresAreToldApart() throws IOException {
        try (TestFleet fleet = new TestFleet(root, 2)) {
            assertEquals(
                    fleet.addresses(),
                    fleet.client().members(List.of(fleet.address(1))).members());
            assertTrue(fleet.client().bytesReceived() > 500, "the handshake counts");
            assertEquals(CallFailure.Reason.EARLIER_WEIR, failure(fleet, 200).reason);
            assertEquals("the request is cut short", failure(fleet, 8).why);

            fleet.stop(0);
            assertEquals(CallFailure.Reason.UNREACHABLE, failure(fleet, 0).reason);
            assertEquals(
                    fleet.address(1), fleet.client().members(fleet.addresses()).peer());
            fleet.restart(0);
            assertEquals(
                    fleet.address(0), fleet.client().members(fleet.addresses()).peer());
        }
    }

    private static CallFailure failure(TestFleet fleet, int operation) {
        return assertThrows(
                CallFailure.class,
                () -> Network.await(fleet.client()
                        .call(fleet.address(0), operation, Body.EMPTY, in -> true, Duration.ofMinutes(1))));
    }
}

package dev.weir.internal.receive;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.capture.IpAddress;
import dev.weir.internal.receive.MessageQueue.Sender;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Random;
import org.junit.jupiter.api.Test;

class MessageQueueTest {
    private record Entry(Sender from, ByteBuffer bytes, long time) {}

    @Test
    void givesBackWhatItTookInOrderAndStaysWithinItsBound() {
        Random random = new Random(1);
        int bound = 3 * MessageQueue.BLOCK_BYTES;
        MessageQueue queue = new MessageQueue(bound);
        Deque<Entry> model = new ArrayDeque<>();
        MessageQueue.Reader checker =
                (from, bytes, time) -> assertThat(new Entry(from, bytes, time)).isEqualTo(model.remove());
        for (int round = 0; round < 12; round++) {
            for (ByteBuffer room = queue.claim(); room != null; room = queue.claim()) {
                byte[] bytes = new byte[random.nextInt(9) == 0 ? MessageQueue.LONGEST_MESSAGE : random.nextInt(3)];
                random.nextBytes(bytes);
                IpAddress address = new IpAddress(random.nextBoolean(), 0, random.nextInt(2));
                Sender from = new Sender(address, 65_535 - random.nextInt(2), random.nextBoolean());
                Entry entry = new Entry(from, ByteBuffer.wrap(bytes), random.nextLong());
                room.put(bytes);
                queue.commit(from, entry.time);
                model.add(entry);
            }
            assertThat(model.stream().mapToInt(entry -> entry.bytes.limit()).sum())
                    .isBetween(bound / 2, bound);
            for (int left = random.nextInt(model.size() + 1); left > 0; left--) {
                assertThat(queue.poll(checker)).isTrue();
            }
        }
        while (!model.isEmpty()) {
            assertThat(queue.poll(checker)).isTrue();
        }
        assertThat(queue.poll(checker)).isFalse();
    }
}

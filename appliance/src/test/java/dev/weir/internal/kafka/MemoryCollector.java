package dev.weir.internal.kafka;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.kafka.streams.processor.Punctuator;
import org.apache.kafka.streams.processor.TaskId;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;

/** The real {@link MergeProcessor} and {@link FleetView}, with stores in memory and a clock that the test moves. */
public final class MemoryCollector implements CollectorState {
    private record Timer(long millis, Punctuator action) {}

    final MemoryStore parts = new MemoryStore();
    final MemoryStore output = new MemoryStore();

    private final MergeProcessor processor = new MergeProcessor(Duration.ofHours(1), warning -> {});
    private final List<Timer> timers = new ArrayList<>();
    private long now = Instant.parse("2026-02-01T00:00:00Z").toEpochMilli();
    private Optional<String> fault = Optional.empty();

    public MemoryCollector() {
        restart();
    }

    @SuppressWarnings("unchecked")
    void restart() {
        timers.clear();
        InvocationHandler context = (self, method, given) -> switch (method.getName()) {
            case "getStateStore" -> parts;
            case "currentSystemTimeMs" -> now;
            case "taskId" -> new TaskId(0, 0);
            case "schedule" -> {
                timers.add(new Timer(((Duration) given[0]).toMillis(), (Punctuator) given[2]));
                yield null;
            }
            case "forward" -> {
                Record<String, byte[]> record = (Record<String, byte[]>) given[0];
                output.put(record.key(), record.value());
                yield null;
            }
            default -> throw new UnsupportedOperationException(method.getName());
        };
        processor.init((ProcessorContext<String, byte[]>)
                Proxy.newProxyInstance(getClass().getClassLoader(), new Class<?>[] {ProcessorContext.class}, context));
    }

    /** A record of the windows topic. */
    public void receive(String key, byte[] value) {
        processor.process(new Record<>(key, value, now));
    }

    public void pass(long millis) {
        for (long end = now + millis; now < end; ) {
            now++;
            for (Timer timer : timers) {
                if (now % timer.millis == 0) {
                    timer.action.punctuate(now);
                }
            }
        }
    }

    public void fail(String message) {
        fault = Optional.of(message);
    }

    @Override
    public String bootstrap() {
        return "memory";
    }

    @Override
    public Optional<String> fault() {
        return fault;
    }

    @Override
    public Optional<FleetView> view() {
        return Optional.of(new FleetView(output, InstantSource.fixed(Instant.ofEpochMilli(now))));
    }

    @Override
    public String state() {
        return "collecting";
    }

    @Override
    public int partitions() {
        return 1;
    }
}

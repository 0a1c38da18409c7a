package dev.weir.internal.kafka;

import dev.weir.Detail;
import dev.weir.flow.FlowField;
import dev.weir.internal.columns.Fields;
import dev.weir.internal.query.Database;
import dev.weir.internal.query.FlowChecks;
import dev.weir.internal.query.FlowView;
import dev.weir.internal.store.WindowSource;
import dev.weir.internal.store.WindowSummary;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.jspecify.annotations.Nullable;

/** The records of the flows topic: a JSON object for each flow of a stored window. */
final class FlowRecords {
    private FlowRecords() {}

    /**
     * Returns what is wrong with the file, if it could not be sent whole. Throws if Kafka fails, and throws
     * {@link NoSuchFileException} if the file went before anything was sent.
     */
    @SuppressWarnings("FutureReturnValueIgnored") // The callback gets the failure.
    static Optional<String> send(Producer<String, byte[]> kafka, String topic, String probe, WindowSource.Stored window)
            throws IOException {
        Path file = Objects.requireNonNull(window.flows());
        AtomicBoolean begun = new AtomicBoolean();
        AtomicReference<@Nullable Exception> failure = new AtomicReference<>();
        Optional<String> damage;
        try (Database database = Database.forStreaming()) {
            damage = new FlowChecks(() -> database).damage(file, window.summary(), false);
            if (damage.isEmpty()) {
                database.stream(sql(probe, window), rows -> {
                    begun.set(true);
                    while (failure.get() == null && rows.next()) {
                        byte[] json = rows.getString(1).getBytes(StandardCharsets.UTF_8);
                        kafka.send(new ProducerRecord<>(topic, json), (stored, e) -> failure.compareAndSet(null, e));
                    }
                    return true;
                });
            }
        } catch (IOException e) {
            if (!begun.get() && Files.notExists(file)) {
                throw new NoSuchFileException(file.toString());
            }
            damage = Optional.of(file + ": " + e.getMessage());
        }
        kafka.flush();
        if (failure.get() != null) {
            throw new IOException(failure.get());
        }
        return damage;
    }

    private static String sql(String probe, WindowSource.Stored found) {
        WindowSummary window = found.summary();
        StringJoiner columns = new StringJoiner(", ")
                .add(Database.literal(probe) + " AS probe")
                .add(Database.literal(window.id().name()) + " AS \"window\"");
        Set<Detail> details = window.knownDetails();
        List<FlowField> stored = Fields.usedUpTo(FlowField.Use.STORED, details);
        for (FlowField field : stored) {
            if (field.use(details) == FlowField.Use.DEFAULT
                    || field == FlowField.ESTIMATED_FLOWS
                    || field.detail().equals(Optional.of(Detail.EXPORTER))) {
                columns.add(field.type() == FlowField.Type.TIME ? iso(field.label()) : field.label());
            }
        }
        return "SELECT to_json(f)::VARCHAR FROM (SELECT " + columns + " FROM "
                + FlowView.ofWindows(List.of(found), stored) + ") f";
    }

    /** DuckDB's own %n garbles the text after a time with few digits. */
    private static String iso(String column) {
        return " strftime(" + column + ", '%Y-%m-%dT%H:%M:%S.') || lpad((epoch_ns(" + column
                + ") % 1000000000)::VARCHAR, 9, '0') || 'Z' AS " + column;
    }
}

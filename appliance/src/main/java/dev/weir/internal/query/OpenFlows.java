package dev.weir.internal.query;

import dev.weir.capture.FlowKey;
import dev.weir.flow.DurableFlowTable;
import dev.weir.flow.FlowRecord;
import dev.weir.internal.store.ChronicleSystemCalls;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;

/** The records of one key in the flow tables that a running service keeps in shared memory. */
public record OpenFlows(List<FlowRecord> records, List<String> damage) {
    public static OpenFlows find(DataFolder folder, FlowKey key, Consumer<String> notes) throws IOException {
        // A dead service may have left the table's locks held.
        if (!folder.inUse()) {
            throw new IOException(
                    folder.root() + ": no service is running; ask what is stored with --src-ip and so on");
        }
        ChronicleSystemCalls.install();
        List<FlowRecord> records = new ArrayList<>();
        List<String> damage = new ArrayList<>();
        for (WindowId id : folder.openWindows()) {
            try (DurableFlowTable table = DurableFlowTable.open(folder.openFolder(id))) {
                records.addAll(table.get(key));
                // The files of a window that is stored go one by one.
                if (table.lostRecords() > 0 && !Files.exists(folder.summary(id))) {
                    damage.add(
                            "up to " + Text.count(table.lostRecords()) + " records of " + id.name() + " are damaged");
                }
            } catch (NoSuchFileException closedMeanwhile) {
                notes.accept(id.name() + " has just been closed");
            }
        }
        // Late windows are opened after those that follow them in time.
        records.sort(Comparator.comparingLong(FlowRecord::firstSeenNanos));
        return new OpenFlows(records, damage);
    }
}

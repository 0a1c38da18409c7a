package dev.weir.flow;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.internal.columns.FlowBatcher;
import dev.weir.internal.columns.FlowRows;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CollectedTableTest {
    private static final List<FlowField> FIELDS = TableLedger.fields(DetailBits.COLLECTED);

    @TempDir
    Path folder;

    /** Every cell is random, so every column is as wide as it can be. A third of the texts are null. */
    static FlowBatch randomFlows(int count, int longestText) {
        Random random = new Random(count);
        FlowRows rows = new FlowRows(FlowRows.COLLECTED);
        for (int row = 0; row < count; row++) {
            for (FlowField field : FIELDS) {
                if (field.held == FlowField.Held.NUMBER) {
                    rows.set(field, row, random.nextLong());
                } else if (random.nextInt(3) > 0) {
                    rows.strings(field)[row] = random.nextInt(9) + "é".repeat(random.nextInt(longestText));
                }
            }
        }
        rows.resize(count);
        return rows.batch();
    }

    static List<String> described(FlowBatch flows) {
        List<String> lines = new ArrayList<>();
        for (int row = 0; row < flows.size(); row++) {
            StringBuilder line = new StringBuilder();
            for (FlowField field : FIELDS) {
                boolean isText = field.held == FlowField.Held.STRING;
                line.append(field.label()).append('=');
                line.append(isText ? flows.strings(field)[row] : flows.get(field.column, row))
                        .append(' ');
            }
            lines.add(line.toString().strip());
        }
        return lines;
    }

    static void store(FlowBatch flows, Path folder) {
        FlowPacker packer = new FlowPacker();
        FlowChanges changes = new FlowChanges();
        try (DurableFlowTable table = DurableFlowTable.createForCollected(folder, 1)) {
            for (int row = 0; row < flows.size(); changes.clear()) {
                row = packer.pack(flows, row, changes);
                table.apply(changes);
            }
        }
    }

    private List<String> recovered() throws IOException {
        List<String> lines = new ArrayList<>();
        try (DurableFlowTable table = DurableFlowTable.recover(folder)) {
            table.forEach(new FlowBatcher(flows -> lines.addAll(described(flows))));
            assertThat(table.holdsCollected()).isTrue();
            assertThat(table.lostRecords()).isZero();
        }
        return lines.stream().sorted().toList();
    }

    @ParameterizedTest
    @CsvSource({"1, 5", "1024, 5", "700, 500"})
    void everyFieldComesBack(int count, int longestText) throws IOException {
        FlowBatch flows = randomFlows(count, longestText);
        store(flows, folder);
        assertThat(recovered()).isEqualTo(described(flows).stream().sorted().toList());
    }

    @Test
    void constantAndEmptyColumnsTakeNoRoomForEachRow() {
        FlowRows rows = new FlowRows(FlowRows.COLLECTED);
        for (int row = 0; row < 1024; row++) {
            rows.strings(FlowField.EXPORTER)[row] = "192.0.2.1";
            rows.setReal(FlowField.SAMPLING_RATE, row, 1000);
            rows.set(FlowField.SRC_PORT, row, row % 256);
        }
        rows.resize(1024);
        FlowChanges changes = new FlowChanges();
        assertThat(new FlowPacker().pack(rows.batch(), 0, changes)).isEqualTo(1024);
        assertThat(changes.end() - changes.start()).isLessThan(2 * 1024);
    }

    @Test
    void aTableOfVersion4OpensWhole() throws IOException {
        DurableFlowTableTest.unpack(4, folder);
        List<String> stored = Files.readAllLines(folder.resolve("records.txt"));
        List<String> found = recovered();
        assertThat(found).hasSameSizeAs(stored);
        for (int row = 0; row < stored.size(); row++) {
            assertThat(found.get(row).split(" ")).contains(stored.get(row).split(" "));
        }
    }

    @Test
    void aMetersTableKeepsItsVersionAndRefusesThem() throws IOException {
        FlowChanges changes = new FlowChanges();
        new FlowPacker().pack(randomFlows(1, 1), 0, changes);
        try (DurableFlowTable table = DurableFlowTable.create(folder, 1)) {
            assertThatThrownBy(() -> table.apply(changes)).hasMessageContaining("either metered or collected");
        }
        assertThat(Files.readAllBytes(folder.resolve("ledger"))[8]).isEqualTo((byte) 3);
    }
}

package dev.weir.internal.store.format.parquet;

import dev.weir.export.CommunityId;
import dev.weir.flow.FlowField;
import dev.weir.internal.columns.Columns;
import dev.weir.internal.columns.KeyColumns;

/** A column of Community IDs. They are hashes, for which neither a dictionary nor bounds would be of use. */
final class CommunityIdChunk extends ColumnChunk {
    private final CommunityId communityId = new CommunityId();

    CommunityIdChunk(FlowField field) {
        super(field);
    }

    @Override
    Encoding putValues(Columns rows, PageEncoder encoder, boolean afterTwin) {
        Bytes page = encoder.startValues(rows.size());
        KeyColumns keys = new KeyColumns(rows);
        for (int row = 0; row < rows.size(); row++) {
            byte[] id = communityId.ascii(keys.at(row));
            page.string(id, id.length);
        }
        return Encoding.PLAIN;
    }

    @Override
    int drainDictionary(PageEncoder encoder) {
        return 0;
    }
}

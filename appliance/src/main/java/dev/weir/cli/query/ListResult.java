package dev.weir.cli.query;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.weir.cli.io.Output;
import dev.weir.internal.query.Answers;
import dev.weir.internal.query.Coverage;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.query.Listing;
import dev.weir.internal.query.ResultForms;
import dev.weir.internal.store.TimeRange;
import dev.weir.internal.text.CsvOutput;
import dev.weir.internal.text.Json;
import dev.weir.internal.text.Records;
import java.io.IOException;

/** Prints single flows. CSV and JSON are written as they come. */
record ListResult(Answers queries, TimeRange range, FlowFilter filter, Listing listing) {
    Coverage print(QueryCommand.Format format, Output out) throws IOException {
        return switch (format) {
            case TEXT -> text(out);
            case CSV -> csv(out);
            case JSON -> json(out);
        };
    }

    private Coverage text(Output out) throws IOException {
        FlowTableText table = new FlowTableText(listing);
        Coverage coverage = queries.list(range, filter, listing, table);
        out.print(QueryResult.heading(coverage) + (coverage.windows() > 0 ? "\n" + table.text() : ""));
        return coverage;
    }

    private Coverage csv(Output out) throws IOException {
        CsvOutput csv = new CsvOutput(out);
        Coverage coverage = queries.list(range, filter, listing, ResultForms.csvRecords(csv));
        csv.flush();
        return coverage;
    }

    private Coverage json(Output out) throws IOException {
        JsonGenerator json = Json.startObject(out);
        json.writeArrayFieldStart("records");
        Coverage coverage = queries.list(range, filter, listing, record -> Records.write(json, record));
        json.writeEndArray();
        json.writeFieldName("coverage");
        Records.write(json, coverage);
        Json.endObject(json);
        return coverage;
    }
}

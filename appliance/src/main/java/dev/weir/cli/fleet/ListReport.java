package dev.weir.cli.fleet;

import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.sync.FleetListing;
import dev.weir.internal.text.Json;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;

/** What {@code weir locate --list} prints. */
final class ListReport {
    /** Longer names push their own row out, and not all rows. */
    private static final int MAX_NAME_WIDTH = 72;

    private ListReport() {}

    /** Returns the exit status. */
    static int print(FleetListing listing, String name, boolean json, Console console) throws IOException {
        if (json) {
            writeJson(listing, console);
        } else {
            writeText(listing.files(), console.outWriter());
        }
        listing.silent().forEach(failure -> console.warn("no list from " + failure.getMessage()));
        listing.unreadable().forEach(what -> console.warn(what + " cannot be read"));
        if (listing.answered().isEmpty()) {
            return console.fail("no node gave a list");
        } else if (!listing.silent().isEmpty() || !listing.unreadable().isEmpty()) {
            return ExitStatus.DAMAGED_INPUT;
        } else if (listing.files().isEmpty()) {
            console.note(name.isEmpty() ? "the fleet holds no files" : name + ": no files found");
            return name.isEmpty() ? ExitStatus.DONE : ExitStatus.NO;
        }
        return ExitStatus.DONE;
    }

    private static List<String> names(List<Address> nodes) {
        return nodes.stream().map(Address::toString).toList();
    }

    private static void writeText(List<FleetListing.File> files, PrintWriter out) {
        int width = files.stream().mapToInt(file -> file.name().length()).max().orElse(0);
        String row = "%-" + Math.max(4, Math.min(MAX_NAME_WIDTH, width)) + "s  %9s  %s%n";
        StringBuilder text = new StringBuilder(files.isEmpty() ? "" : String.format(row, "Name", "Size", "Holders"));
        for (FleetListing.File file : files) {
            String size = Text.bytes((double) file.bytes());
            text.append(String.format(
                    Locale.ROOT, row, Text.printable(file.name()), size, String.join(" ", names(file.holders()))));
        }
        out.print(text);
        out.flush();
    }

    private static void writeJson(FleetListing listing, Console console) throws IOException {
        Json.writeObject(console.out(), json -> {
            Json.objects(json, "files", listing.files(), file -> {
                json.writeStringField("name", file.name());
                json.writeNumberField("bytes", file.bytes());
                Json.strings(json, "holders", names(file.holders()));
            });
            Json.strings(json, "answered", names(listing.answered()));
            Json.objects(json, "no_answer", listing.silent(), failure -> {
                json.writeStringField("node", failure.node.toString());
                json.writeStringField("why", failure.why);
            });
            Json.strings(json, "unreadable", listing.unreadable());
        });
    }
}

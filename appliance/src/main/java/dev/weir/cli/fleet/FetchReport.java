package dev.weir.cli.fleet;

import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.internal.peer.transfer.Outcome;
import dev.weir.internal.peer.transfer.PeerReport;
import dev.weir.internal.peer.transfer.PeerReport.Status;
import dev.weir.internal.text.Json;
import dev.weir.internal.text.Table;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Locale;
import java.util.stream.Collectors;

/** What a fetch prints, while it runs and at its end. */
final class FetchReport {
    private static final int BAR = 24;

    private final String name;
    private final Path target;
    private final Console console;
    private final long start = System.nanoTime();

    FetchReport(String name, Path target, Console console) {
        this.name = name;
        this.target = target;
        this.console = console;
    }

    private double seconds() {
        return (double) (System.nanoTime() - start) / 1e9;
    }

    private static String bytes(double symbols) {
        return Text.bytes(symbols * Outcome.SYMBOL_SIZE);
    }

    void showProgress(Outcome now) {
        if (now.state() != Outcome.State.PARTIAL) {
            boolean hashing = now.peers().stream().anyMatch(peer -> peer.why().contains("hashing"));
            console.progress(hashing ? "a peer is hashing the file" : "asking the peers");
            return;
        }
        double share = 1 - (double) now.missing() / (double) Math.max(1, now.inputs());
        double rate = (double) Math.max(0, now.inputs() - now.missing() - now.stored()) / seconds();
        long peers =
                now.peers().stream().filter(peer -> peer.status() == Status.OK).count();
        int filled = (int) (share * BAR);
        console.progress("[" + "#".repeat(filled) + "-".repeat(BAR - filled) + "] " + (int) (100 * share) + "% of "
                + Text.bytes((double) now.bytes()) + ", " + bytes(rate) + "/s, " + peers
                + (peers == 1 ? " peer" : " peers")
                + (rate > 0 ? ", " + Text.duration(Math.ceil((double) now.missing() / rate)) + " left" : ""));
    }

    /** Returns the exit status. */
    int finish(Outcome outcome, boolean json) throws IOException {
        if (json) {
            writeJson(outcome);
        } else if (outcome.state() == Outcome.State.COMPLETE) {
            writeText(outcome);
        }
        String kept = ". What has come is kept in " + target + ".weir-part";
        return switch (outcome.state()) {
            case COMPLETE -> ExitStatus.DONE;
            case NOT_BEGUN -> {
                boolean absent = outcome.peers().stream().allMatch(peer -> peer.status() == Status.NOT_FOUND);
                console.note(absent ? name + ": not found on any peer" : "cannot fetch " + name + troubles(outcome));
                yield absent ? ExitStatus.NO : ExitStatus.FAILURE;
            }
            case VERSION_GONE ->
                console.fail(name + ": the peers that answer hold another version than was begun" + troubles(outcome)
                        + kept + "; delete that to take theirs");
            case PARTIAL -> console.fail(name + ": " + shortage(outcome) + troubles(outcome) + kept);
        };
    }

    private static String shortage(Outcome outcome) {
        if (!outcome.suspects().isEmpty()) {
            return "one of " + String.join(", ", outcome.suspects())
                    + " sent wrong symbols, and without any of them there are too few to tell which";
        }
        return "the peers hold too little: at least " + bytes((double) outcome.missing()) + " ("
                + Text.percent((double) outcome.missing() / (double) outcome.inputs()) + ") is missing";
    }

    private static String troubles(Outcome outcome) {
        return outcome.peers().stream()
                .filter(peer -> !peer.why().isEmpty())
                .map(peer -> "; " + peer.address() + ": " + peer.why())
                .collect(Collectors.joining());
    }

    private static String word(Status status) {
        return status.name().toLowerCase(Locale.ROOT);
    }

    private void writeText(Outcome outcome) {
        Table table = new Table(
                Text.printable(target + ": ") + Text.bytes((double) outcome.bytes()) + " in " + Text.duration(seconds())
                        + (outcome.stored() > 0 ? ", with " + bytes((double) outcome.stored()) + " from before" : "")
                        + ", overhead " + Text.percent(outcome.overhead()),
                2,
                "Peer",
                "Status",
                "Symbols",
                "Useful");
        for (PeerReport peer : outcome.peers()) {
            table.add(
                    peer.address().toString(),
                    word(peer.status()).replace('_', ' '),
                    Text.count(peer.received()),
                    Text.count(peer.useful()));
        }
        console.outWriter().println(table.text().strip());
    }

    private void writeJson(Outcome outcome) throws IOException {
        Json.writeObject(console.out(), json -> {
            json.writeStringField("name", name);
            json.writeStringField("file", target.toString());
            json.writeBooleanField("complete", outcome.state() == Outcome.State.COMPLETE);
            json.writeNumberField("bytes", outcome.bytes());
            json.writeNumberField("missing_bytes", Math.min(outcome.bytes(), outcome.missing() * Outcome.SYMBOL_SIZE));
            Json.number(json, "seconds", seconds());
            json.writeNumberField("input_symbols", outcome.inputs());
            json.writeNumberField("symbols_stored", outcome.stored());
            json.writeNumberField("symbols_received", outcome.received());
            Json.number(json, "overhead", outcome.overhead());
            Json.objects(json, "peers", outcome.peers(), peer -> {
                json.writeStringField("peer", peer.address().toString());
                json.writeStringField("status", word(peer.status()));
                json.writeNumberField("symbols_received", peer.received());
                json.writeNumberField("symbols_useful", peer.useful());
            });
        });
    }
}

package dev.weir.cli.fleet;

import dev.weir.capture.IpAddress;
import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.cli.options.FormatOption;
import dev.weir.cli.options.KeyOption;
import dev.weir.cli.options.PeerOption;
import dev.weir.internal.peer.directory.Item;
import dev.weir.internal.peer.directory.Located;
import dev.weir.internal.peer.directory.Locator;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.CallFailure;
import dev.weir.internal.peer.fleet.FleetClient;
import dev.weir.internal.peer.fleet.Network;
import dev.weir.internal.peer.sync.FleetListing;
import dev.weir.internal.text.Json;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Runs {@code weir locate}. */
@Command(
        description = "Find the nearest node that has a file or has seen an address, or list the files of all"
                + " nodes. Each answer is confirmed by the node that it names.",
        sortOptions = false,
        abbreviateSynopsis = true,
        footer = {
            "%nExamples:",
            "  weir locate day.pcap --key fleet.key --peer probe1:8471",
            "  weir locate 203.0.113.9 --key fleet.key --peer probe1:8471 --all",
            "  weir locate --list captures --key fleet.key --peer probe1:8471",
            "%nExit status: 0 found; 1 not found, or its holder is down; 2 the fleet cannot be reached; 3 a list lacks"
                    + " some nodes."
        })
public final class LocateCommand implements Callable<Integer> {
    @Parameters(
            arity = "0..1",
            paramLabel = "NAME_OR_ADDRESS",
            description = "A file's path within the nodes' folders, or an IP address.")
    String wanted = "";

    @Mixin
    KeyOption key = new KeyOption();

    @Mixin
    PeerOption peers = new PeerOption();

    @Option(names = "--all", description = "List every holder.")
    boolean all;

    @Option(names = "--list", description = "List the files in the folder NAME, or all, with their sizes and holders.")
    boolean list;

    @Mixin
    FormatOption format = new FormatOption();

    private final Console console;

    public LocateCommand(Console console) {
        this.console = console;
    }

    @Override
    public Integer call() throws IOException, InterruptedException {
        if (list) {
            return list(wanted.isEmpty() ? "" : SyncCommand.fileOrFolder(wanted));
        } else if (wanted.isEmpty()) {
            throw new IllegalArgumentException("give a NAME_OR_ADDRESS to find, or --list");
        }
        List<Item> items = items();
        List<String> troubles = new ArrayList<>();
        try (Network network = new Network(key.read(console), 1);
                FleetClient client = new FleetClient(network)) {
            Locator locator = new Locator(client);
            for (Address peer : peers.addresses) {
                try {
                    Located found = locator.locate(peer, items.get(0), all).get();
                    if (found.holders().isEmpty() && items.size() > 1) {
                        Located file = locator.locate(peer, items.get(1), all).get();
                        found = file.holders().isEmpty() && file.downHolders().isEmpty() ? found : file;
                    }
                    if (!found.holders().isEmpty() || found.reachedHomes()) {
                        return report(found);
                    }
                    troubles.add(peer + ": it gets no answer from " + joined(found.silent())
                            + (found.downHolders().isEmpty()
                                    ? ""
                                    : ", and the holder is " + joined(found.downHolders())));
                } catch (ExecutionException e) {
                    troubles.add(peer + ": "
                            + (e.getCause() instanceof IOException cause ? cause.getMessage() : "it does not answer"));
                }
            }
        }
        key.requireSound();
        return console.fail("cannot reach the fleet; " + String.join("; ", troubles));
    }

    private int list(String folder) throws IOException {
        try (Network network = new Network(key.read(console), 1);
                FleetClient client = new FleetClient(network)) {
            return ListReport.print(FleetListing.of(client, peers.addresses, folder), folder, format.isJson(), console);
        } catch (CallFailure e) {
            key.requireSound();
            return console.fail("cannot reach the fleet; " + e.getMessage());
        }
    }

    /** A file may be named like an address. */
    private List<Item> items() {
        Item file = new Item(Item.Type.FILE, FetchCommand.fileName(wanted));
        try {
            return List.of(new Item(Item.Type.ADDRESS, IpAddress.parse(wanted).toString()), file);
        } catch (IllegalArgumentException notAnAddress) {
            return List.of(file);
        }
    }

    private static String joined(List<Address> nodes) {
        return String.join(", ", names(nodes));
    }

    private static List<String> names(List<Address> nodes) {
        return nodes.stream().map(Address::toString).toList();
    }

    private static String whyNone(Located found) {
        if (!found.downHolders().isEmpty()) {
            return "its holder is down: no answer from " + joined(found.downHolders());
        }
        return found.silent().isEmpty()
                ? "not found"
                : "not found on the nodes that answered; no answer from " + joined(found.silent());
    }

    private int report(Located found) throws IOException {
        List<String> holders = names(found.holders());
        String silent = found.silent().isEmpty() ? "" : "no answer from " + joined(found.silent());
        if (format.isJson()) {
            Json.writeObject(console.out(), json -> {
                json.writeStringField("holder", holders.isEmpty() ? null : holders.get(0));
                json.writeNumberField("hops", found.hops());
                json.writeStringField("via", found.viaHome() ? "home" : "filter");
                if (all) {
                    Json.strings(json, "holders", holders);
                }
                if (!found.silent().isEmpty()) {
                    Json.strings(json, "not_answering", names(found.silent()));
                    Json.strings(json, "holders_down", names(found.downHolders()));
                }
            });
        } else if (all) {
            holders.forEach(console.outWriter()::println);
        } else if (!holders.isEmpty()) {
            console.outWriter()
                    .println(holders.get(0) + " (" + found.hops() + (found.hops() == 1 ? " hop" : " hops") + ", via "
                            + (found.viaHome() ? "home node)" : "filter)"));
        }
        if (holders.isEmpty()) {
            console.note(wanted + ": " + whyNone(found));
            return ExitStatus.NO;
        }
        if (all && !silent.isEmpty()) {
            console.warn(silent);
        }
        return ExitStatus.DONE;
    }
}

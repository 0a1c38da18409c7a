package dev.weir.cli.options;

import dev.weir.Detail;
import dev.weir.flow.FlowField;
import dev.weir.internal.addresses.AddressBook;
import dev.weir.internal.addresses.Addresses;
import dev.weir.internal.addresses.AnonymizingKey;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that look addresses up, or hide them. */
public final class AddressOptions {
    @Option(
            names = "--geoip",
            paramLabel = "FILE",
            description = "Add countries or ASes from this .mmdb file of GeoLite2, DB-IP or IPinfo. Can be repeated.")
    List<Path> geoFiles = new ArrayList<>();

    @Option(
            names = "--networks",
            paramLabel = "FILE",
            description = "Name your networks, and tell inbound from outbound, by a file of lines such as"
                    + " '192.0.2.0/24 Head office'.")
    @Nullable
    Path networks;

    @Option(
            names = "--locality",
            description = "Tell inbound from outbound without --networks: private addresses count as inside.")
    boolean locality;

    @Option(
            names = "--anonymize",
            paramLabel = "KEYFILE",
            description = "Replace every address with another, keeping shared prefixes (Crypto-PAn). The key is 32"
                    + " bytes or 64 hex digits.")
    public @Nullable Path keyFile;

    private @Nullable Addresses opened;

    /** Reads the files, the first time. */
    public Addresses open() throws IOException {
        if (opened == null) {
            if (isStandardInput(networks) || isStandardInput(keyFile)) {
                throw new IllegalArgumentException("--networks and --anonymize take a file, and not standard input");
            }
            boolean looksUp = !geoFiles.isEmpty() || networks != null || locality;
            opened = new Addresses(
                    looksUp ? new AddressBook(geoFiles, networks, locality) : null,
                    keyFile == null ? null : AnonymizingKey.read(keyFile));
        }
        return opened;
    }

    private static boolean isStandardInput(@Nullable Path file) {
        return file != null && file.toString().equals("-");
    }

    /** Turns on a looked-up field, or says what it needs. */
    void provide(FlowField field, Detail detail) throws IOException {
        Addresses now = open();
        boolean lacksNames = detail == Detail.NETWORKS && field != FlowField.LOCALITY && networks == null && !locality;
        if (now.details().contains(detail) && !lacksNames) {
            return;
        }
        if (field != FlowField.LOCALITY) {
            String kind = detail == Detail.COUNTRY ? "countries" : "AS numbers";
            throw new IllegalArgumentException("the field " + field.label() + " needs "
                    + (detail == Detail.NETWORKS ? "--networks FILE" : "--geoip with a file that has " + kind));
        }
        opened = new Addresses(new AddressBook(geoFiles, null, true), now.key());
    }
}

package dev.weir.internal.peer.directory;

import dev.weir.internal.Arguments;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.text.Text;
import dev.weir.internal.text.TextFiles;
import dev.weir.ring.Ring;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.IntSummaryStatistics;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A members file: the joins and leaves that make a fleet's ring. */
public record Members(List<Change> changes) {
    public static final Members NONE = new Members(List.of());

    private static final int MAX_LINES = 100_000;
    /** Light members' zones are many for each heavy one. */
    private static final long MAX_TOTAL_WEIGHT = 200_000;

    private static final Pattern LINE = Pattern.compile("(-\\s*)?(\\S+)(?:\\h+(\\d{1,9}))?");

    /** A join, or with a weight of 0 a leave. */
    public record Change(Address member, int weight) {}

    public static Members read(Path file) throws IOException {
        List<Change> changes = new ArrayList<>();
        Set<Address> present = new HashSet<>();
        TextFiles.forEachLine(TextFiles.open(file), file.toString(), (line, number) -> {
            String text = TextFiles.trim(line.split("#", 2)[0]);
            try {
                if (!text.isEmpty()) {
                    changes.add(change(text, present));
                    Arguments.range("the number of joins and leaves", changes.size(), 1, MAX_LINES);
                }
            } catch (IllegalArgumentException e) {
                throw new IOException(file + ": line " + number + ": " + e.getMessage(), e);
            }
        });
        IntSummaryStatistics weights =
                changes.stream().mapToInt(Change::weight).filter(w -> w > 0).summaryStatistics();
        if (present.isEmpty()) {
            throw new IOException(file + ": has no members");
        } else if (weights.getSum() / weights.getMin() > MAX_TOTAL_WEIGHT) {
            throw new IOException(
                    file + ": the weights add up to over " + Text.count(MAX_TOTAL_WEIGHT) + " times the least");
        }
        return new Members(changes);
    }

    private static Change change(String text, Set<Address> present) {
        Matcher parts = LINE.matcher(text);
        if (!parts.matches()) {
            throw new IllegalArgumentException(
                    "'" + Text.excerpt(text) + "' is not HOST:PORT, with a whole weight at most");
        }
        Address member = Address.parse(parts.group(2));
        if (parts.group(1) != null) {
            if (!present.remove(member)) {
                throw new IllegalArgumentException("'-' says that " + member + " leaves, but it is not a member");
            }
            return new Change(member, 0);
        }
        if (!present.add(member)) {
            throw new IllegalArgumentException(member + " is a member already");
        }
        int weight = parts.group(3) == null ? 1 : Integer.parseInt(parts.group(3));
        return new Change(member, (int) Arguments.range("a weight", weight, 1, Ring.MAX_WEIGHT));
    }

    /** Those who have joined and not left, in the order of joining. */
    public List<Address> present() {
        Set<Address> present = new LinkedHashSet<>();
        for (Change change : changes) {
            if (change.weight == 0) {
                present.remove(change.member);
            } else {
                present.add(change.member);
            }
        }
        return List.copyOf(present);
    }

    public Ring ring() {
        Ring.Builder ring = Ring.builder();
        for (Change change : changes) {
            if (change.weight == 0) {
                ring.leave(change.member.toString());
            } else {
                ring.join(change.member.toString(), change.weight);
            }
        }
        return ring.build();
    }

    /** The name by which the file knows a node that listens on an address. */
    public Optional<Address> nameOf(InetSocketAddress listening) {
        return changes.stream()
                .map(Change::member)
                .filter(member ->
                        member.port() == listening.getPort() && isAt(member.resolve(), listening.getAddress()))
                .reduce((first, second) -> second);
    }

    private static boolean isAt(InetSocketAddress member, InetAddress listening) {
        InetAddress address = member.getAddress();
        try {
            return address != null
                    && (listening.isAnyLocalAddress()
                            ? address.isLoopbackAddress() || NetworkInterface.getByInetAddress(address) != null
                            : address.equals(listening));
        } catch (SocketException e) {
            return false;
        }
    }
}

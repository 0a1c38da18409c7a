package dev.weir.internal.peer.directory;

import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.Body;
import dev.weir.internal.peer.fleet.Dialler;
import java.io.DataInputStream;
import java.io.DataOutput;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/**
 * The answer to a search.
 *
 * @param holders the nodes that confirmed, with the nearest first
 * @param hops the calls from the node that was asked to the first holder, those of a failed filter query too
 * @param silent the nodes that should have been heard, and did not answer
 * @param reachedHomes whether enough home nodes answered for "not found" to be true
 * @param downHolders those of the silent ones that had published the item; an earlier release does not say
 */
public record Located(
        List<Address> holders,
        int hops,
        boolean viaHome,
        List<Address> silent,
        boolean reachedHomes,
        List<Address> downHolders)
        implements Body {
    /** Asks a node. The future completes on the dialler's thread, which must also be the caller. */
    public static CompletableFuture<Located> ask(Dialler dialler, Address node, Item item, boolean all) {
        Body arguments = out -> {
            item.write(out);
            out.writeBoolean(all);
        };
        // A node that has hung is found out sooner than a search may take.
        return dialler.call(node, Operation.PING.code(), Body.EMPTY, in -> true, Operation.NEIGHBOUR.patience())
                .thenCompose(alive -> dialler.call(
                        node, Operation.LOCATE.code(), arguments, Located::read, Operation.LOCATE.patience()));
    }

    @Override
    public void write(DataOutput out) throws IOException {
        Address.writeAll(holders, out);
        out.writeInt(hops);
        out.writeBoolean(viaHome);
        Address.writeAll(silent, out);
        out.writeBoolean(reachedHomes);
        Address.writeAll(downHolders, out);
    }

    static Located read(DataInputStream in) throws IOException {
        return new Located(
                Address.readAll(in),
                in.readInt(),
                in.readBoolean(),
                Address.readAll(in),
                in.readBoolean(),
                in.available() > 0 ? Address.readAll(in) : List.of());
    }

    /** With the answer for another spelling of the name. */
    Located and(Located other) {
        Located first = holders.isEmpty() && !other.holders.isEmpty() ? other : this;
        return new Located(
                union(holders, other.holders),
                first.hops,
                first.viaHome,
                union(silent, other.silent),
                reachedHomes && other.reachedHomes,
                union(downHolders, other.downHolders));
    }

    private static List<Address> union(List<Address> some, List<Address> more) {
        return Stream.concat(some.stream(), more.stream()).distinct().toList();
    }
}

package dev.weir.internal.sketches;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class TreeBranchesTest {
    private static TreeBranches of(long from, long to) {
        return TreeBranches.of(LongStream.range(from, to).toArray());
    }

    @Test
    void theBranchesOfADepthShareOutTheKeysAndTheValue() {
        TreeBranches tree = of(0, 1000);
        for (int depth : new int[] {0, 1, 7, 13}) {
            List<Long> keys = new ArrayList<>();
            long value = 0;
            for (int branch = 0; branch < 1 << depth; branch++) {
                tree.forEachKey(depth, branch, keys::add);
                value ^= tree.value(depth, branch);
            }
            assertEquals(
                    LongStream.range(0, 1000).boxed().toList(),
                    keys.stream().sorted().toList());
            assertEquals(tree.value(0, 0), value);
        }
    }

    @Test
    void aChangedTreeEqualsANewOneAndLeavesTheOldAsItWas() {
        TreeBranches old = of(0, 1000);
        TreeBranches changed = old.changed(
                LongStream.range(-5, 10).toArray(), LongStream.range(990, 1020).toArray());
        TreeBranches fresh = of(10, 1020);
        for (int branch = 0; branch < 256; branch++) {
            assertEquals(fresh.value(8, branch), changed.value(8, branch));
        }
        assertEquals(of(0, 1000).value(0, 0), old.value(0, 0));
        assertNotEquals(old.value(0, 0), changed.value(0, 0));
        assertEquals(
                0, old.changed(LongStream.range(0, 1000).toArray(), new long[0]).value(0, 0));
    }
}

package dev.weir.internal.query;

import dev.weir.Estimate;
import dev.weir.estimate.Summary;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** Adds up the windows' flow-size histograms. */
final class Histogram {
    private final List<EstimateSum> bins = new ArrayList<>();

    static Summary.SizeBin bin(int number, Estimate flows) {
        long min = 1L << number;
        return new Summary.SizeBin(min, min + (min - 1), flows.within(0, Double.MAX_VALUE));
    }

    void add(List<Summary.SizeBin> window) {
        for (int i = 0; i < window.size(); i++) {
            if (i == bins.size()) {
                bins.add(new EstimateSum());
            }
            bins.get(i).add(window.get(i).flows());
        }
    }

    List<Summary.SizeBin> bins() {
        return IntStream.range(0, bins.size())
                .mapToObj(i -> bin(i, bins.get(i).total()))
                .toList();
    }
}

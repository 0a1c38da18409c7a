package dev.weir.perf.papers;

import dev.weir.locate.FilterSettings;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The paper's dynamic experiment: 50,000 files on disks, and a cache of 420 kB on each server. In place of SURGE,
 * popularity is Zipf, and sizes are lognormal with a Pareto tail. A depth of 0 is Tapestry alone.
 */
final class DynamicLocation {
    private static final int FILES = 50_000;
    private static final int CACHE_BYTES = 420_000;
    private static final int WARM_UP = 60_000;
    private static final int MEASURED = 20_000;

    final Means stretch = new Means();
    final Means traffic = new Means();
    final Means fetchMillis = new Means();

    void run(TransitStub network, long seed) {
        new Run(network, seed).run();
    }

    private final class Run {
        private final TransitStub network;
        private final Random random;
        private final Tapestry tapestry;
        private final List<FilterOverlay> overlays;
        private final long[] sizes = new long[FILES];
        private final double[] popularity = new double[FILES];
        private final List<Set<Integer>> replicas =
                Stream.<Set<Integer>>generate(TreeSet::new).limit(FILES).toList();
        private final List<Set<Integer>> caches = Stream.<Set<Integer>>generate(LinkedHashSet::new)
                .limit(TransitStub.SERVERS)
                .toList();

        Run(TransitStub network, long seed) {
            this.network = network;
            random = new Random(seed);
            tapestry = new Tapestry(network, seed);
            overlays = IntStream.rangeClosed(1, 3)
                    .mapToObj(depth -> new FilterOverlay(network, depth, FilterSettings.Updates.BEST_ROUTE))
                    .toList();
            for (int file = 0; file < FILES; file++) {
                double size = Math.exp(8.5 + 1.3 * random.nextGaussian());
                size = random.nextDouble() < 0.016 ? 133_000 / Math.pow(1 - random.nextDouble(), 1 / 1.1) : size;
                sizes[file] = (long) Math.max(75, Math.min(size, 8_690_000));
                popularity[file] = (file == 0 ? 0 : popularity[file - 1]) + 1.0 / (file + 1);
                set(file % TransitStub.SERVERS, file, true);
            }
        }

        private void set(int server, int file, boolean holds) {
            if (holds ? replicas.get(file).add(server) : replicas.get(file).remove(server)) {
                tapestry.set(server, file, holds);
                overlays.forEach(overlay -> overlay.set(server, file, holds));
            }
        }

        void run() {
            for (int request = -WARM_UP; request < MEASURED; request++) {
                int server = random.nextInt(TransitStub.SERVERS);
                int found = Arrays.binarySearch(popularity, random.nextDouble() * popularity[FILES - 1]);
                int file = found >= 0 ? found : -found - 1;
                boolean measured = request >= 0 && !replicas.get(file).contains(server);
                long[] bytes = measured ? measure(server, file) : new long[0];
                tapestry.traffic = 0;
                overlays.forEach(overlay -> overlay.traffic = 0);
                cache(server, file);
                if (request >= -1) {
                    overlays.forEach(FilterOverlay::settle);
                }
                for (int depth = 0; depth < bytes.length; depth++) {
                    long updates = tapestry.traffic + (depth == 0 ? 0 : overlays.get(depth - 1).traffic);
                    traffic.add("all traffic", depth, (double) (bytes[depth] + updates) / 1000);
                    traffic.add("updates", depth, (double) updates / 1000);
                }
            }
        }

        /** Returns the bytes between domains, by depth. */
        private long[] measure(int server, int file) {
            int nearest = network.nearest(server, replicas.get(file));
            long[] bytes = new long[overlays.size() + 1];
            for (int depth = 0; depth < bytes.length; depth++) {
                Trip trip = tapestry.locate(
                        depth == 0 ? new Trip(server) : overlays.get(depth - 1).locate(server, file), file);
                stretch.add("routing", depth, trip.millis() / network.millis(server, nearest, Trip.MESSAGE_BYTES));
                stretch.add(
                        "distance", depth, network.millis(server, trip.at(), 0) / network.millis(server, nearest, 0));
                double disk = caches.get(trip.at()).contains(file) ? 0 : 10 + (double) sizes[file] * 1e-4;
                fetchMillis.add("fetch", depth, trip.millis() + disk + network.millis(trip.at(), server, sizes[file]));
                bytes[depth] = trip.traffic() + network.traffic(trip.at(), server, sizes[file]);
            }
            return bytes;
        }

        private void cache(int server, int file) {
            Set<Integer> cache = caches.get(server);
            if (sizes[file] > CACHE_BYTES) {
                return;
            }
            cache.remove(file);
            cache.add(file);
            set(server, file, true);
            while (cache.stream().mapToLong(cached -> sizes[cached]).sum() > CACHE_BYTES) {
                int oldest = cache.iterator().next();
                cache.remove(oldest);
                set(server, oldest, oldest % TransitStub.SERVERS == server);
            }
        }
    }
}

package dev.weir.internal.query;

import dev.weir.internal.store.JoinedFile;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSource;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import org.jspecify.annotations.Nullable;

/** Keeps the tally of each joined file for as long as its catalog keeps the file. Any thread may call. */
final class JoinedTallies {
    private final WindowSource catalog;
    private final Map<JoinedFile, Tally> kept = Collections.synchronizedMap(new WeakHashMap<>());

    JoinedTallies(WindowSource catalog) {
        this.catalog = catalog;
    }

    /** Null unless all its windows are read from it, without damage. The result must not be changed. */
    @Nullable
    Tally of(JoinedFile file) {
        Tally tally = kept.get(file);
        if (tally == null) {
            tally = new Tally();
            List<String> damage = new ArrayList<>();
            for (WindowId id : file.windows()) {
                WindowSource.Stored window = catalog.find(id, damage).orElse(null);
                if (window == null || !file.equals(window.joined()) || !damage.isEmpty()) {
                    return null;
                }
                tally.add(window.summary());
            }
            kept.put(file, tally);
        }
        return tally;
    }
}

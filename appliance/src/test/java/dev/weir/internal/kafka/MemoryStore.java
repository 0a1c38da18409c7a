package dev.weir.internal.kafka;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.processor.StateStore;
import org.apache.kafka.streams.processor.StateStoreContext;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;

/** A state store that counts the entries that its ranges hand out. */
final class MemoryStore implements KeyValueStore<String, byte[]> {
    final NavigableMap<String, byte[]> entries = new TreeMap<>();
    long entriesRead;

    @Override
    public byte[] get(String key) {
        return entries.get(key);
    }

    @Override
    public void put(String key, byte[] value) {
        entries.compute(key, (same, before) -> value);
    }

    @Override
    public byte[] putIfAbsent(String key, byte[] value) {
        return entries.putIfAbsent(key, value);
    }

    @Override
    public void putAll(List<KeyValue<String, byte[]>> all) {
        all.forEach(entry -> put(entry.key, entry.value));
    }

    @Override
    public byte[] delete(String key) {
        return entries.remove(key);
    }

    @Override
    public KeyValueIterator<String, byte[]> range(String from, String to) {
        return over(entries.subMap(from, true, to, true));
    }

    @Override
    public KeyValueIterator<String, byte[]> reverseRange(String from, String to) {
        return over(entries.subMap(from, true, to, true).descendingMap());
    }

    @Override
    public KeyValueIterator<String, byte[]> all() {
        return over(entries);
    }

    @Override
    public long approximateNumEntries() {
        return entries.size();
    }

    private KeyValueIterator<String, byte[]> over(Map<String, byte[]> part) {
        Deque<String> keys = new ArrayDeque<>(part.keySet());
        return new KeyValueIterator<>() {
            @Override
            public boolean hasNext() {
                return !keys.isEmpty();
            }

            @Override
            public KeyValue<String, byte[]> next() {
                String key = keys.remove();
                entriesRead++;
                return KeyValue.pair(key, part.get(key));
            }

            @Override
            public String peekNextKey() {
                return keys.element();
            }

            @Override
            public void close() {}
        };
    }

    @Override
    public String name() {
        return "memory";
    }

    @Override
    public void init(StateStoreContext context, StateStore root) {}

    @Override
    public void close() {}

    @Override
    public boolean persistent() {
        return false;
    }

    @Override
    public boolean isOpen() {
        return true;
    }
}

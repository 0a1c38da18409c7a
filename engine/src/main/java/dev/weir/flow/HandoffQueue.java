package dev.weir.flow;

import java.lang.invoke.VarHandle;
import java.util.concurrent.CancellationException;
import java.util.concurrent.locks.LockSupport;
import org.agrona.concurrent.OneToOneConcurrentArrayQueue;
import org.jspecify.annotations.Nullable;

/**
 * A queue from one thread to one other, sized for every item that exists. The taker sleeps when it is empty. The JDK's
 * blocking queues would allocate on each wait.
 */
final class HandoffQueue<T> {
    private final OneToOneConcurrentArrayQueue<T> items;
    private volatile @Nullable Thread sleeper;

    HandoffQueue(int capacity) {
        items = new OneToOneConcurrentArrayQueue<>(capacity);
    }

    void put(T item) {
        items.add(item);
        // The item must be visible before the sleeper is read, or each side could miss the other.
        VarHandle.fullFence();
        LockSupport.unpark(sleeper);
    }

    /** Throws {@link CancellationException} if the thread is interrupted while it waits. */
    T take() {
        T item = items.poll();
        while (item == null) {
            sleeper = Thread.currentThread();
            item = items.poll();
            if (item == null) {
                if (Thread.currentThread().isInterrupted()) {
                    throw new CancellationException("interrupted while metering");
                }
                LockSupport.park(this);
            }
            sleeper = null;
        }
        return item;
    }
}

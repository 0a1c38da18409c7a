package dev.weir.internal.detect;

/**
 * Keeps a detector's work within a budget for each second of the data's time, by saying what share of the traffic to
 * look at. It goes by counts alone, so the same traffic is sampled in the same way at any speed.
 */
final class WorkBudget {
    private static final int CALM_SECONDS = 5;

    private final int budget;
    private final int highestLevel;
    private int level;
    private int spent;
    private long second;
    private long lastBusy;

    WorkBudget(int budget, int highestLevel) {
        this.budget = budget;
        this.highestLevel = highestLevel;
    }

    /** One in two to the power of this is looked at. */
    int level() {
        return level;
    }

    void spend(int work) {
        spent += work;
        if (spent >= budget) {
            level = Math.min(highestLevel, level + 1);
            spent = budget / 2;
        }
    }

    void moveTo(long next) {
        if (spent > budget / 3 || next < second) {
            lastBusy = Math.min(second, next);
        }
        long calm = (next - lastBusy) / CALM_SECONDS;
        level = (int) Math.max(0, level - calm);
        lastBusy += calm * CALM_SECONDS;
        second = next;
        spent = 0;
    }
}

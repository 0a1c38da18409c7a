package dev.weir.internal.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Path;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** However and whenever a statement fails, its caller learns that it did, and why. */
class DatabaseTest {
    @TempDir
    Path scratch;

    private static long count(ResultSet rows) throws SQLException {
        long count = 0;
        while (rows.next()) {
            count++;
        }
        return count;
    }

    private static void assertFails(Database database, String sql, String cause, boolean mayBeDamage) {
        for (boolean streams : new boolean[] {false, true}) {
            assertThatThrownBy(() -> {
                        if (streams) {
                            database.stream(sql, DatabaseTest::count);
                        } else {
                            database.query(sql, DatabaseTest::count);
                        }
                    })
                    .hasMessageContaining(cause)
                    .hasMessageNotContaining("\n")
                    .isInstanceOfSatisfying(
                            Database.Failure.class,
                            failure -> assertThat(failure.mayBeDamage()).isEqualTo(mayBeDamage));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"1", "4"})
    void aResultThatIsCutAtAnyRowFailsWithTheCause(String threads) throws IOException {
        try (Database database = new Database(scratch, Map.of("threads", threads), 0)) {
            database.query("CREATE TABLE t AS FROM range(500000) t(i)", ResultSet::next);
            for (int row : new int[] {0, 2048, 122_880, 130_000, 300_000, 499_999}) {
                assertFails(database, "SELECT if(i = " + row + ", error('boom'), i) FROM t", "boom", true);
            }
            assertThat(database.stream("FROM t", DatabaseTest::count)).isEqualTo(500_000);
        }
    }

    @Test
    void aStreamGivesRowsBeforeItHasThemAll() throws IOException {
        try (Database database = Database.forStreaming()) {
            assertThat(database.stream("FROM range(1000000000000)", ResultSet::next))
                    .isTrue();
        }
    }

    @Test
    void aLackOfTimeOrMemoryIsNotTakenForDamage() throws IOException {
        try (Database database = new Database(scratch, Map.of("threads", "1"), 1)) {
            assertFails(database, "SELECT sum(hash(i)) FROM range(1000000000000) t(i)", "Interrupted", false);
        }
        try (Database database = new Database(scratch, Map.of("threads", "1", "memory_limit", "20MB"), 0)) {
            assertFails(database, "SELECT list(i::VARCHAR) FROM range(9000000) t(i)", "Out of Memory", false);
        }
    }

    @Test
    void theCauseIsFoundWithoutRepeatingWhatAScriptChanged() throws IOException {
        try (Database database = Database.forStreaming()) {
            database.query("CREATE TABLE runs(i INT)", ResultSet::next);
            String script = "INSERT INTO runs VALUES (1); CREATE TEMP TABLE t AS SELECT 'x' s; SELECT error(s || ';y')"
                    + " FROM t; -- a;b";
            assertThatThrownBy(() -> database.stream(script, DatabaseTest::count))
                    .hasMessage("Invalid Input Error: x;y");
            assertThat(database.query("FROM runs", DatabaseTest::count)).isEqualTo(1);
        }
    }

    @Test
    void aFailureInATransactionSaysHowToLearnItsCause() throws IOException {
        try (Database database = Database.forStreaming()) {
            String failing = "SELECT error('boom') FROM range(2)";
            assertThatThrownBy(() -> database.stream("BEGIN; " + failing, DatabaseTest::count))
                    .hasMessageContaining("put EXPLAIN ANALYZE before");
            assertFails(database, "BEGIN; EXPLAIN ANALYZE " + failing, "boom", true);
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "SELECT 1;; ",
                "SELECT 'a;''b;' AS \"c;d\"",
                "SELECT e'a\\';b', date'\\', ';x'",
                "SELECT $$a;b$$, $q$ $$;c $q$",
                "SELECT 1 /* ;a */ -- it's;b\n; -- c"
            })
    void aSemicolonInQuotesOrACommentEndsNoStatement(String last) {
        assertThat(SqlScript.isOneStatement(last)).isTrue();
        assertThat(SqlScript.lastStatement("SELECT ';'; /* ; */ " + last)).isEqualTo(last);
    }
}

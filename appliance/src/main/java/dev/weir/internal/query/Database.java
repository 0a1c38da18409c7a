package dev.weir.internal.query;

import dev.weir.internal.Platform;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.duckdb.DuckDBConnection;
import org.duckdb.DuckDBDriver;
import org.jspecify.annotations.Nullable;

/**
 * An embedded DuckDB with nothing in it: it reads Parquet files. It starts when it is first needed, and never fetches
 * an extension.
 */
public final class Database implements AutoCloseable {
    /** Reads a result. */
    public interface RowReader<T> {
        T read(ResultSet rows) throws SQLException, IOException;
    }

    /** DuckDB could not run a query, or not to its end. */
    public static final class Failure extends IOException {
        private static final Pattern OTHER_CAUSES =
                Pattern.compile("(?i)(Parser|Binder|Catalog|Interrupt|Out of Memory|Connection) Error");

        private Failure(String message, SQLException cause) {
            super(message, cause);
        }

        /** A damaged file gives errors of most kinds, and few of them name it. */
        public boolean mayBeDamage() {
            return !OTHER_CAUSES.matcher(String.valueOf(getMessage())).lookingAt();
        }
    }

    /** DuckDB cannot be used at all. */
    static final class Unavailable extends IOException {
        private Unavailable(String message, @Nullable Throwable cause) {
            super(message, cause);
        }
    }

    /** The buffer is a tenth of DuckDB's own, as each stream fills one before it gives its first row. */
    private static final String STREAM = "SET SESSION " + DuckDBDriver.JDBC_STREAM_RESULTS
            + " = true; SET SESSION max_streaming_buffer_size = '1MB'";

    /** All that the driver says of a stream that fails before its first rows, whatever the cause. */
    private static final String CAUSE_LOST = "Invalid Input Error: Invalid result set";

    private final Properties settings = new Properties();
    private final Set<Statement> running = ConcurrentHashMap.newKeySet();
    private final int timeoutSeconds;
    private @Nullable DuckDBConnection connection;
    private boolean closed;
    private volatile boolean interrupted;

    Database(Path scratch, Map<String, String> limits, int timeoutSeconds) {
        this.timeoutSeconds = timeoutSeconds;
        settings.putAll(limits);
        settings.setProperty("autoinstall_known_extensions", "false");
        settings.setProperty("autoload_known_extensions", "false");
        settings.setProperty("temp_directory", scratch.toAbsolutePath().toString());
        // The files are local, and threads that wait for them would escape the limit on cores.
        settings.setProperty("async_threads", "0");
        settings.setProperty("error_on_division_by_zero", "false");
    }

    private synchronized Connection connect() throws SQLException, IOException {
        if (closed) {
            throw new Unavailable("the database is closed", null);
        }
        try {
            if (connection == null) {
                connection = (DuckDBConnection) new DuckDBDriver().connect("jdbc:duckdb:", settings);
            }
            return connection.duplicate();
        } catch (LinkageError e) {
            throw new Unavailable("DuckDB, which queries need, has no library for this machine: " + e.getCause(), e);
        }
    }

    /** Whether its user may take all the cores. */
    boolean hasAllCores() {
        return !settings.containsKey("threads");
    }

    /** Starts it on another thread, while the caller prepares its first query. */
    public void startAhead() {
        Runnable start = () -> {
            try {
                connect().close();
            } catch (SQLException | IOException shownByTheFirstQuery) {
                // There may be none.
            }
        };
        new Thread(start, "weir-start-duckdb").start();
    }

    /** Loads DuckDB's library, so that another thread need not. */
    public static void load() {
        try {
            Class.forName("org.duckdb.DuckDBNative");
        } catch (ClassNotFoundException | LinkageError shownWhenADatabaseIsOpened) {
            // Nothing may need it.
        }
    }

    /** With all the cores and no time limit. */
    public static Database forCommand() {
        Path scratch = Path.of(System.getProperty("java.io.tmpdir"), "weir-" + Long.toHexString(Platform.randomSeed()));
        // A command reads each file once, so keeping a copy of it only costs time.
        return new Database(scratch, Map.of("enable_external_file_cache", "false"), 0);
    }

    /** With bounds on memory and time, so that the page cannot starve the meter. */
    public static Database forPage(Path scratch) {
        String threads =
                Integer.toString(Math.max(1, Math.min(4, Runtime.getRuntime().availableProcessors() - 1)));
        return new Database(scratch, Map.of("threads", threads, "memory_limit", "512MB"), 25);
    }

    /** Streams on the calling thread. With nowhere to spill, and no need to. */
    public static Database forStreaming() {
        return new Database(Path.of("/dev/null"), Map.of("threads", "1"), 0);
    }

    /**
     * Runs SQL on a connection of its own, so any thread may call. All but the last statement prepare for it. The whole
     * result is held in memory.
     */
    public <T> T query(String sql, RowReader<T> reader) throws IOException {
        try (Connection own = connect();
                Statement statement = own.createStatement()) {
            return read(statement, execute(statement, sql), reader);
        } catch (SQLException e) {
            requireUninterrupted();
            throw failure(e, "");
        }
    }

    /** As {@link #query}, for a result of any size. It may fail after the reader has had some of the rows. */
    public <T> T stream(String sql, RowReader<T> reader) throws IOException {
        String when = "";
        try (Connection own = connect();
                Statement statement = own.createStatement()) {
            statement.execute(STREAM);
            boolean hasRows = beginStream(own, statement, sql);
            when = "; the query failed after its first rows";
            return read(statement, hasRows, reader);
        } catch (SQLException e) {
            requireUninterrupted();
            throw failure(e, when);
        }
    }

    private <T> T read(Statement statement, boolean hasRows, RowReader<T> reader) throws SQLException, IOException {
        try (ResultSet rows = hasRows ? statement.getResultSet() : statement.executeQuery("SELECT 'ok' AS done")) {
            T result = reader.read(rows);
            requireUninterrupted();
            return result;
        }
    }

    private boolean beginStream(Connection own, Statement statement, String sql) throws SQLException {
        CompletableFuture<Boolean> timeIsUp = new CompletableFuture<>();
        if (timeoutSeconds > 0) {
            // A little before the driver's timer, so that it is known by the time that the statement fails.
            timeIsUp = timeIsUp.completeOnTimeout(true, timeoutSeconds * 1000L - 100, TimeUnit.MILLISECONDS);
        }
        try {
            return execute(statement, sql);
        } catch (SQLException e) {
            if (interrupted || !CAUSE_LOST.equals(e.getMessage())) {
                throw e;
            }
            throw timeIsUp.isDone() ? new SQLException("INTERRUPT Error: Interrupted!", e) : lostCause(own, sql, e);
        } finally {
            timeIsUp.complete(false);
        }
    }

    /**
     * Runs the last statement again, without its rows, which the driver does not stream. Only a statement that changes
     * nothing is streamed, and the connection still has what those before it made.
     */
    private SQLException lostCause(Connection own, String sql, SQLException lost) {
        try (Statement again = own.createStatement()) {
            execute(again, "EXPLAIN ANALYZE " + SqlScript.lastStatement(sql));
        } catch (SQLException cause) {
            // The first run got past these, so they are the second's own.
            if (!String.valueOf(cause.getMessage()).matches("(?s)Parser Error.*|.*transaction is aborted.*")) {
                return cause;
            }
        }
        return new SQLException("the query failed; to see why, put EXPLAIN ANALYZE before its last statement", lost);
    }

    /** The driver's error does not always say so, and would then be taken for a damaged file. */
    private void requireUninterrupted() throws Unavailable {
        if (interrupted) {
            throw new Unavailable("the query was broken off", null);
        }
    }

    private boolean execute(Statement statement, String sql) throws SQLException {
        statement.setQueryTimeout(timeoutSeconds);
        running.add(statement);
        try {
            return statement.execute(sql);
        } finally {
            running.remove(statement);
        }
    }

    /** Makes the statements fail that are running, and all later ones. Any thread may call. */
    public void interrupt() {
        interrupted = true;
        for (Statement statement : running) {
            try {
                statement.cancel();
            } catch (SQLException hasEnded) {
                // As was wanted.
            }
        }
    }

    private static Failure failure(SQLException e, String when) {
        // DuckDB puts a copy of the statement after the cause.
        String cause = String.valueOf(e.getMessage())
                .lines()
                .takeWhile(line -> !line.isBlank() && !line.contains("Candidate functions:"))
                .collect(Collectors.joining(" "));
        return new Failure(cause + when, e);
    }

    /** DuckDB takes a file's name as a pattern. */
    public static String fileLiteral(Path file) {
        return literal(file.toAbsolutePath().toString().replaceAll("[*?\\[]", "[$0]"));
    }

    public static String literal(String text) {
        return "'" + text.replace("'", "''") + "'";
    }

    @Override
    public synchronized void close() throws IOException {
        closed = true;
        try {
            if (connection != null) {
                connection.close();
            }
        } catch (SQLException e) {
            throw failure(e, "");
        }
    }
}

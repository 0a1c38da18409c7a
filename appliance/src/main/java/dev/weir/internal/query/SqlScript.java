package dev.weir.internal.query;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Finds where the statements of a script begin. DuckDB's driver does so too, but does not tell. */
final class SqlScript {
    /** A comment, text in any of the four kinds of quotes, a word, or one other character. */
    private static final Pattern TOKEN = Pattern.compile(
            "(?<comment>--[^\\n]*|/\\*.*?\\*/)|[eE]'(?:[^'\\\\]++|\\\\.|'')*+'|'[^']*'|\"[^\"]*\""
                    + "|(?<tag>\\$\\w*\\$).*?\\k<tag>|\\w[\\w$]*|\\S",
            Pattern.DOTALL);

    private SqlScript() {}

    static boolean isOneStatement(String sql) {
        return lastStatement(sql).length() == sql.length();
    }

    static String lastStatement(String sql) {
        int start = 0;
        boolean ended = false;
        for (Matcher token = TOKEN.matcher(sql); token.find(); ) {
            if (sql.charAt(token.start()) == ';') {
                ended = true;
            } else if (ended && token.group("comment") == null) {
                start = token.start();
                ended = false;
            }
        }
        return sql.substring(start);
    }
}

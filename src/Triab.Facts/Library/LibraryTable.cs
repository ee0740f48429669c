using System.Collections.Concurrent;
using System.Collections.Frozen;
using Triab.Facts.Library.Rows;
using Triab.Ir;

namespace Triab.Facts.Library;

/// <summary>The one description of the C library, POSIX and the compiler's runtime, which every tool queries.</summary>
public static class LibraryTable
{
    private static readonly ConcurrentDictionary<string, LibraryFunction?> Variants = new(StringComparer.Ordinal);

    public static IReadOnlyList<LibraryFunction> All { get; } =
    [
        .. AllocationRows.All, .. TextRows.All, .. NumberRows.All, .. StreamRows.All, .. SystemRows.All, .. ProcessRows.All,
        .. RuntimeRows.All, .. CppRuntimeRows.All,
    ];

    private static FrozenDictionary<string, LibraryFunction> ByName { get; } = All
        .SelectMany(row => row.Names.Select(name => (Name: name, Row: row)))
        .ToDictionary(each => each.Name, each => each.Row, StringComparer.Ordinal).ToFrozenDictionary(StringComparer.Ordinal);

    private static string[] Patterns { get; } = [.. ByName.Keys.Where(name => name.EndsWith('*')).Order(StringComparer.Ordinal)];

    /// <summary>The row of a direct call's target.</summary>
    public static LibraryFunction? Find(Call call) => call.Target is Function target ? Find(target) : null;

    /// <summary>
    /// Null for a function that the program defines, outside the system's headers, or declares with other parameters. With several
    /// modules, pass the function that the name resolves to.
    /// </summary>
    public static LibraryFunction? Find(Function function) =>
        !IsOwn(function) && Find(function.Name) is LibraryFunction row && row.Fits(function) ? row : null;

    /// <summary>True if the program defines it, outside the system's headers. A body that could not be read looks like none.</summary>
    public static bool IsOwn(Function function) => function.IsDefined
        ? !LinkedProgram.IsSystemCode(function)
        : function.Module.Faults.Exists(fault => fault.Function == function.Name || fault.Function == function.SourceName);

    /// <summary>The row of a linker's name, which may be an intrinsic's overload or a variant such as <c>fopen64</c>.</summary>
    public static LibraryFunction? Find(string name) => ByName.GetValueOrDefault(name) ?? Variants.GetOrAdd(name, FindVariant);

    /// <summary>
    /// The standard name behind a C library's variant: <c>__isoc99_sscanf</c>, <c>fopen64</c>, <c>__stat64_time64</c>,
    /// <c>getc_unlocked</c>, or Apple's <c>_fopen$UNIX2003</c>.
    /// </summary>
    public static string PlainName(string name)
    {
        string plain = name is ['\u0001', '_', ..] ? name[2..].Split('$')[0] : name.TrimStart('\u0001');
        plain = plain.StartsWith("__isoc", StringComparison.Ordinal) ? plain[(plain.IndexOf('_', 2) + 1)..] : plain;
        if (plain.StartsWith("__", StringComparison.Ordinal) && plain.Contains("64", StringComparison.Ordinal))
        {
            return plain == "__time64"
                ? "time"
                : plain[2..].Replace("_time64", "", StringComparison.Ordinal).Replace("64", "", StringComparison.Ordinal);
        }

        string? suffix = Array.Find(["64", "_unlocked", ".inline"], each => plain.EndsWith(each, StringComparison.Ordinal));
        return suffix is null ? plain : plain[..^suffix.Length];
    }

    private static LibraryFunction? FindVariant(string name)
    {
        if (!name.StartsWith("llvm.", StringComparison.Ordinal))
        {
            string? pattern = Array.Find(Patterns, each => name.AsSpan().StartsWith(each.AsSpan()[..^1], StringComparison.Ordinal));
            return ByName.GetValueOrDefault(pattern ?? PlainName(name));
        }

        for (int length = name.Length; length > 0; length = name.LastIndexOf('.', length - 1))
        {
            if (ByName.TryGetValue(name[..length] + ".", out LibraryFunction? overloaded))
            {
                return overloaded;
            }
        }

        return null;
    }
}

using System.Text.Json;
using Triab.Ir;

namespace Triab.Bench;

/// <summary>The names of tools and faults on the command line and in tables, such as <c>doubled-free</c>.</summary>
internal static class Spellings
{
    public static string Of(Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    /// <summary>Null stands for all of them.</summary>
    public static T[] ParseList<T>(string? list)
        where T : struct, Enum
    {
        Dictionary<string, T> known = Enum.GetValues<T>().ToDictionary(value => Of(value));
        T Parse(string name) => known.TryGetValue(name, out T value)
            ? value
            : throw new InputException($"'{name}' is not known. Choose from: {string.Join(", ", known.Keys)}");
        return list is null ? [.. known.Values] : [.. list.Split(',').Select(Parse).Distinct()];
    }
}

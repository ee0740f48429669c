using System.IO.Hashing;
using System.Text;
using Triab.Ir;

namespace Triab.Workspace;

/// <summary>Which unit provides each C++20 module. No file is looked at until a module is asked for.</summary>
/// <param name="candidates">Gives the units that may provide one, whether or not they are to be analysed.</param>
internal sealed class ModuleIndex(Func<IEnumerable<Unit>> candidates)
{
    private readonly Lazy<ILookup<string, Unit>> _providers = new(() => candidates()
        .Where(unit => unit.Kind == UnitKind.Cpp).DistinctBy(unit => unit.Recipe).OrderBy(unit => unit.Recipe, StringComparer.Ordinal)
        .Select(unit => (Unit: unit, Name: ModuleLines.Of(unit.Path).Provides)).Where(each => each.Name is not null)
        .ToLookup(each => each.Name!, each => each.Unit));

    /// <summary>Changes whenever an import might lead to another file, or to one with other flags.</summary>
    public string Identity => field ??= HashOf(_providers.Value.SelectMany(group => group.Select(unit => unit.Recipe).Prepend(group.Key)));

    /// <summary>
    /// Null if there is none. Of several, it is the one whose output the importer's command names, or else the nearest file.
    /// Of one file's commands, it is the one most like the importer's.
    /// </summary>
    public Unit? ProviderOf(string module, Unit importer)
    {
        (bool IsNamed, int SharedDirectories) Closeness(Unit unit) => (
            unit.ModuleOutput is { } output && importer.ModuleFiles.Contains(output),
            RealPath.Upwards(unit.Path).Count(directory => RealPath.IsWithin(importer.Path, directory)));
        Unit[] closest = [.. _providers.Value[module].GroupBy(Closeness).MaxBy(group => group.Key) ?? Enumerable.Empty<Unit>()];
        if (Array.Find(closest, unit => unit.Path != closest[0].Path) is { } rival)
        {
            throw new InputException($"{importer.Name} imports '{module}', which both {closest[0].Name} and {rival.Name} provide. "
                + "Check each program by itself, or run the build, so that its commands say which is meant.");
        }

        return closest.MinBy(unit =>
            unit.BuildFlags.Except(importer.BuildFlags).Count() + importer.BuildFlags.Except(unit.BuildFlags).Count());
    }

    private static string HashOf(IEnumerable<string> parts) =>
        $"{XxHash128.HashToUInt128(Encoding.UTF8.GetBytes(string.Join('\0', parts))):x32}";
}

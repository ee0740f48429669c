using System.Collections.Concurrent;
using System.Collections.Immutable;
using System.Text.RegularExpressions;
using Triab.Ir;

namespace Triab.Workspace;

/// <summary>A module's interface, precompiled by the clang that will import it.</summary>
/// <param name="Imports">All that it imports, directly or not.</param>
internal sealed record BuiltModule(string Name, string File, Unit Unit, InputTrace Trace, IReadOnlyList<BuiltModule> Imports);

/// <summary>
/// Precompiles the C++20 modules that units import, each once, in a temporary directory. The build's own are never read:
/// they may be another compiler's, out of date, or not made yet.
/// </summary>
/// <param name="precompile">Takes a unit, the output's path, the modules to offer, and a trace to fill.</param>
internal sealed partial class ModuleBuilder(Action<Unit, string, IReadOnlyList<BuiltModule>, InputTrace> precompile) : IDisposable
{
    private const int MaxDepth = 200;

    private readonly Lazy<TemporaryDirectory> _directory = new(() => new TemporaryDirectory());
    private readonly ConcurrentDictionary<string, BuiltModule> _built = new();

    /// <summary>A run of clang for a unit and the modules offered to it. None waits for another, so a cycle cannot deadlock.</summary>
    private readonly ConcurrentDictionary<string, Lazy<BuiltModule>> _attempts = new();
    private int _files;

    /// <summary>Gives what <paramref name="compile"/> gives once it is offered every module that the unit imports.</summary>
    public T WithImports<T>(Unit unit, Func<IReadOnlyList<BuiltModule>, T> compile) => WithImports(unit, [unit.Path], compile);

    public void Dispose()
    {
        if (_directory.IsValueCreated)
        {
            _directory.Value.Dispose();
        }
    }

    [GeneratedRegex(@"error: (module '(?<name>[\w.:]+)' not found|definition of module '(?<name>[\w.:]+)' is not available)")]
    private static partial Regex MissingModule();

    /// <param name="importers">The files on the way from the unit that is to be analysed to this one.</param>
    private T WithImports<T>(Unit unit, ImmutableList<string> importers, Func<IReadOnlyList<BuiltModule>, T> compile)
    {
        List<BuiltModule> offered = [];
        bool Offer(string name)
        {
            if (offered.Exists(module => module.Name == name) || unit.Modules?.ProviderOf(name, unit) is not { } provider)
            {
                return false;
            }

            try
            {
                BuiltModule built = Build(name, provider, importers);
                offered = [.. offered.Concat(built.Imports).Append(built).DistinctBy(module => module.Name)];
                return true;
            }
            catch (InputException refusal) when (importers.Count == 1)
            {
                throw new InputException($"{unit.Name} needs the module '{name}', but {refusal.Message}");
            }
        }

        foreach (string name in unit.Kind == UnitKind.Cpp ? ModuleLines.Of(unit.Path).Imports : [])
        {
            Offer(name);
        }

        // Each retry offers one more module, so the loop ends.
        while (true)
        {
            try
            {
                return compile(offered);
            }
            catch (InputException refusal) when (MissingModule().Match(refusal.Message) is { Success: true } missing)
            {
                string name = missing.Groups["name"].Value;
                if (!Offer(name))
                {
                    throw new InputException($"{unit.Name} imports the module '{name}', which no file provides. "
                        + "Name the file of its interface too, or use -p with a database that lists it.");
                }
            }
        }
    }

    private BuiltModule Build(string name, Unit provider, ImmutableList<string> importers)
    {
        if (_built.TryGetValue(provider.Recipe, out BuiltModule? built))
        {
            return built;
        }

        if (importers.Contains(provider.Path) || importers.Count > MaxDepth)
        {
            string fault = importers.Count > MaxDepth ? $"are nested more than {MaxDepth} deep" : "form a cycle";
            throw new InputException($"the imports that lead to {provider.Name} {fault}. Remove one of them.");
        }

        built = WithImports(provider, importers.Add(provider.Path), offered => Attempt(name, provider, offered));
        return _built.GetOrAdd(provider.Recipe, built);
    }

    private BuiltModule Attempt(string name, Unit provider, IReadOnlyList<BuiltModule> offered)
    {
        string key = string.Join('\0', offered.Select(module => module.File).Prepend(provider.Recipe));
        return _attempts.GetOrAdd(key, _ => new Lazy<BuiltModule>(() =>
        {
            string file = _directory.Value.PathOf($"{Interlocked.Increment(ref _files)}.pcm");
            using var trace = new InputTrace();
            precompile(provider, file, offered, trace);
            return new BuiltModule(name, file, provider, trace, offered);
        })).Value;
    }
}

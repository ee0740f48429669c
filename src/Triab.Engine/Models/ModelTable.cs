using System.Collections.Concurrent;
using Triab.Facts;
using Triab.Facts.Library;
using Triab.Ir;
using static Triab.Engine.Models.Effects;

namespace Triab.Engine.Models;

/// <summary>Finds a function's model. The user's models replace anything; a built-in one yields to a body that the user wrote.</summary>
public sealed class ModelTable
{
    private readonly Dictionary<string, Model> _builtIn = new(StringComparer.Ordinal);
    private readonly Dictionary<string, Model> _users = new(StringComparer.Ordinal);
    private readonly ConcurrentDictionary<Function, Model?> _found = new();
    private readonly ConcurrentDictionary<LinkedProgram, bool> _replacesOperators = new();

    public ModelTable(IReadOnlyList<UserModel> userModels)
    {
        foreach (Model model in LibcModels.All.Concat(RuntimeModels.All).Concat(CppModels.All))
        {
            Array.ForEach(model.Names, name => _builtIn.Add(name, model));
        }

        foreach (IGrouping<string, UserModel> rows in userModels.GroupBy(row => row.Function, StringComparer.Ordinal))
        {
            _users[rows.Key] = rows.Aggregate(Model.Of(rows.Key), With) with
            {
                ManagesMemory = rows.Any(row => row.Kind is UserModelKind.Allocates or UserModelKind.Frees),
                Releases = rows.FirstOrDefault(row => row.Kind == UserModelKind.Frees) is UserModel frees ? frees.Argument ?? 0 : null,
            };
        }
    }

    public Model? Find(Function function) => _found.TryGetValue(function, out Model? model) ? model : _found[function] = Search(function);

    private static Model With(Model model, UserModel row)
    {
        string family = row.Family ?? Families.Malloc;
        return row.Kind switch
        {
            UserModelKind.Allocates =>
                model.Outcome(Allocates(row.Argument is int size ? Arg(size) : null, family, filled: true)).Outcome(RunsOutOfMemory),
            UserModelKind.Frees => model with { Always = [.. model.Always, Frees(row.Argument ?? 0, family)] },
            UserModelKind.TakesOwnership => model with { Always = [.. model.Always, Overwrites(row.Argument ?? 0)] },
            _ => model with { Always = [.. model.Always, NeverReturns] },
        };
    }

    private Model? Search(Function function)
    {
        if ((_users.GetValueOrDefault(function.Name) ?? _users.GetValueOrDefault(function.SourceName)) is Model users)
        {
            return users;
        }

        if (function.IsDefined && !LinkedProgram.IsSystemCode(function))
        {
            return null;
        }

        if (function.Name.StartsWith("_Z", StringComparison.Ordinal) && !_builtIn.ContainsKey(function.Name))
        {
            return CppModels.IsGlobalOperator(function) ? CppModels.OfOperator(function, ReplacesOperators) : CppLibrary.Find(function);
        }

        string name = function.Name.TrimStart('\u0001');
        if (!name.StartsWith("llvm.", StringComparison.Ordinal))
        {
            return _builtIn.GetValueOrDefault(name) ?? _builtIn.GetValueOrDefault(PlainName(name));
        }

        for (int length = name.Length; length > 0; length = name.LastIndexOf('.', length - 1))
        {
            if (_builtIn.TryGetValue(name[..length] + ".", out Model? overloaded))
            {
                return overloaded;
            }
        }

        return null;
    }

    private bool ReplacesOperators(LinkedProgram program) => _replacesOperators.GetOrAdd(
        program, key => key.Functions.Any(function => CppModels.IsGlobalOperator(function) && !LinkedProgram.IsSystemCode(function)));

    /// <summary>
    /// The standard name behind one of the C library's variants: <c>__isoc99_sscanf</c>, <c>fopen64</c>, <c>getc_unlocked</c>.
    /// </summary>
    public static string PlainName(string name)
    {
        string plain = name.StartsWith("__isoc", StringComparison.Ordinal) ? name[(name.IndexOf('_', 2) + 1)..] : name;
        string? suffix = Array.Find(["64", "_unlocked", ".inline"], each => plain.EndsWith(each, StringComparison.Ordinal));
        return suffix is null ? plain : plain[..^suffix.Length];
    }
}

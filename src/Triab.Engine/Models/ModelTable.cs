using System.Collections.Concurrent;
using Triab.Facts;
using Triab.Facts.Library;
using Triab.Ir;

namespace Triab.Engine.Models;

/// <summary>Finds a function's model. The user's models replace anything; a built-in one yields to a body that the user wrote.</summary>
public sealed class ModelTable(IReadOnlyList<UserModel> userModels, IReadOnlyList<string> disabledPacks)
{
    private readonly ModelIndex _users = new(userModels);
    private readonly ModelPack[] _packs = [.. ModelPack.All.Where(pack => !disabledPacks.Contains(pack.Name))];
    private readonly ConcurrentDictionary<Function, Model?> _found = new();
    private readonly ConcurrentDictionary<IReadOnlyList<Function>, bool> _replacesOperators = new();

    public Model? Find(Function function) => _found.TryGetValue(function, out Model? model) ? model : _found[function] = Search(function);

    /// <summary>True if the program defines a global <c>operator new</c> or <c>delete</c> itself.</summary>
    internal bool ReplacesOperators(LinkedProgram program) => _replacesOperators.GetOrAdd(
        program.Functions, all => all.Any(function => CppModels.IsGlobalOperator(function) && !LinkedProgram.IsSystemCode(function)));

    /// <summary>What the user says of a function.</summary>
    public LibraryFunction? StatedRowOf(Function function) => (_users.Find(function.Name) ?? _users.Find(function.SourceName))?.Row;

    private Model? Search(Function function)
    {
        LibraryFunction? row = StatedRowOf(function)
            ?? _packs.Select(pack => pack.Find(function)).FirstOrDefault(found => found is not null) ?? LibraryTable.Find(function)
            ?? AnnotationRows.Of(function);
        if (row is not null)
        {
            return RowModels.Of(row);
        }

        bool isOwn = function.IsDefined && !LinkedProgram.IsSystemCode(function);
        return !isOwn && function.Name.StartsWith("_Z", StringComparison.Ordinal) ? CppLibrary.Find(function) : null;
    }
}

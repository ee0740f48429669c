using System.Collections.Concurrent;
using Triab.Facts;
using Triab.Facts.Library;
using Triab.Ir;

namespace Triab.Engine.Models;

/// <summary>Finds a function's model. The user's models replace anything; a built-in one yields to a body that the user wrote.</summary>
public sealed class ModelTable(IReadOnlyList<UserModel> userModels)
{
    private readonly Dictionary<string, LibraryFunction> _users = UserModel.RowsOf(userModels);
    private readonly ConcurrentDictionary<Function, Model?> _found = new();
    private readonly ConcurrentDictionary<IReadOnlyList<Function>, bool> _replacesOperators = new();

    public Model? Find(Function function) => _found.TryGetValue(function, out Model? model) ? model : _found[function] = Search(function);

    /// <summary>True if the program defines a global <c>operator new</c> or <c>delete</c> itself.</summary>
    internal bool ReplacesOperators(LinkedProgram program) => _replacesOperators.GetOrAdd(
        program.Functions, all => all.Any(function => CppModels.IsGlobalOperator(function) && !LinkedProgram.IsSystemCode(function)));

    private Model? Search(Function function)
    {
        LibraryFunction? row =
            _users.GetValueOrDefault(function.Name) ?? _users.GetValueOrDefault(function.SourceName) ?? LibraryTable.Find(function);
        if (row is not null)
        {
            return RowModels.Of(row);
        }

        bool isOwn = function.IsDefined && !LinkedProgram.IsSystemCode(function);
        return !isOwn && function.Name.StartsWith("_Z", StringComparison.Ordinal) ? CppLibrary.Find(function) : null;
    }
}

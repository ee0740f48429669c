using Triab.Facts;
using Triab.Ir;

namespace Triab.Workspace;

/// <summary>A model in <c>triab.toml</c> that cannot do what its author meant.</summary>
/// <param name="IsUnused">No function has its name, which is a mistake only if the whole project was read.</param>
public sealed record IdleModel(string Message, bool IsUnused)
{
    internal static IEnumerable<IdleModel> Among(IReadOnlyList<UserModel> models, IReadOnlyList<Module> modules)
    {
        if (models.Count == 0)
        {
            yield break;
        }

        ILookup<string, Function> named = modules.SelectMany(module => module.Functions)
            .SelectMany(function => new[] { function.Name, function.SourceName }, (function, name) => (name, function))
            .ToLookup(each => each.name, each => each.function);
        foreach (UserModel model in models)
        {
            IEnumerable<Function> functions =
                model.IsPattern ? named.Where(each => model.Names(each.Key)).SelectMany(each => each) : named[model.Function];
            if (!functions.Any() && named.Count > 0)
            {
                string nearest = Spelling.Nearest(model.Function, named.Select(each => each.First().SourceName));
                yield return new IdleModel(
                    $"the model of '{model.Function}' is unused: nothing calls a function of that name. Did you mean '{nearest}'?",
                    IsUnused: true);
            }
            else if (functions.Any() && functions.All(function => !function.IsVariadic && model.LastArgument >= function.Parameters.Count))
            {
                int most = functions.Max(function => function.Parameters.Count);
                yield return new IdleModel(
                    $"the model of '{model.Function}' names argument {model.LastArgument + 1}, but the function has {most}. Count from 1.",
                    IsUnused: false);
            }
        }
    }
}

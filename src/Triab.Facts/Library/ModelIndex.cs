namespace Triab.Facts.Library;

/// <summary>Finds a model by a function's name. A whole name comes before a pattern, and a longer pattern before a shorter.</summary>
public sealed class ModelIndex(IReadOnlyList<UserModel> models)
{
    private readonly Dictionary<string, UserModel> _byName = models.ToDictionary(model => model.Function, StringComparer.Ordinal);
    private readonly UserModel[] _patterns = [.. models.Where(model => model.IsPattern).OrderByDescending(model => model.Function.Length)];

    public UserModel? Find(string name) => _byName.GetValueOrDefault(name) ?? Array.Find(_patterns, model => model.Names(name));
}

namespace KnockoffPipeline.Core

open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// A column of the refit's model, apart from the completed data set that it is read from.
[<ReferenceEquality>]
type internal ModelTerm =
    {
        Label: string
        At: Level
        Why: TermRole
        Compares: string option
        Read: Table -> Regressor
    }

module internal RefitTerms =
    /// A column's numbers as they are.
    let whole (values: float[]) : Regressor = Regressor(values, -1, true, true)

    /// One term for a number, and one for each category but the first.
    let private expand (table: Table) (find: Table -> Column) (name, level, role, part: Part) : ModelTerm[] =
        let term label contrast category =
            {
                Label = label
                At = level
                Why = role
                Compares = contrast
                Read = fun data -> Regressor((find data).Values, category, part <> Part.Between, part <> Part.Within)
            }

        match (find table).Categories with
        | null -> [| term name None -1 |]
        | labels ->
            Array.init (labels.Count - 1) (fun index ->
                let label = labels[index + 1]

                if labels.Count > 2 then
                    term (name + ": " + label) (Some("vs " + labels[0])) (index + 1)
                else
                    term name (Some(label + " vs " + labels[0])) 1)

    /// The level of what is constant within clusters.
    let upperLevel (table: Table) : Level =
        if isNull table.Cluster then Level.Pooled else Level.Between

    /// The adjustment columns as they are.
    let adjusting (table: Table) (clusters: Grouping) : ModelTerm[] =
        Array.init table.Adjust.Count (fun index ->
            let column = table.Adjust[index]

            let level =
                if not (isNull table.Cluster) && clusters.VariesWithin(whole column.Values) then
                    Level.Within
                else
                    upperLevel table

            expand table (fun data -> data.Adjust[index]) (column.Name, level, TermRole.Adjust, Part.Whole))
        |> Array.concat

    /// The part of each selected column that its level selected.
    let selected (table: Table) (levels: LevelResult list) : ModelTerm[] =
        [|
            for level in levels do
                for variable in level.Variables do
                    if variable.Selected then
                        let find (data: Table) =
                            data.Predictors |> Seq.find (fun column -> column.Name = variable.Column)

                        yield! expand table find (variable.Name, level.Name, TermRole.Selected, variable.Part)
        |]

defmodule :supsim_elixir do
  @moduledoc "The backend for Elixir: Supervisor, and DynamicSupervisor for pools."

  @typep tree :: :supsim_json.object()

  @doc """
  Returns Elixir's part of the hello. There is no reload, because a DynamicSupervisor keeps a spec
  for each child, and so has no template that an upgrade could change.
  """
  @spec prepare(binary) :: :supsim_json.object()
  def prepare(_source) do
    Enum.each([Supervisor, DynamicSupervisor, GenServer, Keyword], &Code.ensure_loaded/1)

    features = ~w(
      ordered_start ordered_stop arrival_order one_for_all rest_for_one pool transient temporary nesting intensity
      ignore start_failure slow_start spec_check brutal_kill shutdown_timeout infinity kill stop_reason start_child
      terminate_child restart_child delete_child which_children count_children child_calls names max_children
      races outage
    )

    version = "Elixir #{System.version()} on #{:supsim_otp.release()}"
    hello = %{version: version, dynamic_pools: true}

    if auto_shutdown?() do
      Map.merge(hello, %{features: ["auto_shutdown" | features], profile: ["pool-refuses-auto-shutdown"]})
    else
      Map.merge(hello, %{features: features, profile: ["no-auto-shutdown"]})
    end
  end

  @doc "Its name on the real clock, and its modules, the first of which has the API of OTP's supervisor."
  @spec under_test(binary) :: {binary, [module]}
  def under_test(_source), do: {"elixir", [:supervisor, DynamicSupervisor, Supervisor, Supervisor.Default, GenServer]}

  # An Elixir that has no such option drops it.
  @spec auto_shutdown?() :: boolean
  defp auto_shutdown? do
    {:ok, {flags, _}} = Supervisor.init([], strategy: :one_for_one, auto_shutdown: :any_significant)
    is_map(flags) and is_map_key(flags, :auto_shutdown)
  end

  @spec start_link(atom, tree, term) :: Supervisor.on_start() | :ignore
  def start_link(name, tree, argument) do
    options = if name == :undefined, do: [], else: [name: name]
    module(dynamic?(tree)).start_link(:supsim_child, argument, options)
  end

  @doc "What init returns. Elixir's defaults are left out where the tree has the same."
  @spec config(tree, [Supervisor.child_spec()]) :: {:ok | :error, term}
  def config(tree, specs) do
    limits = [max_restarts: Map.get(tree, :intensity, 1), max_seconds: div(Map.get(tree, :period, 5000), 1000)]
    options = (limits -- [max_restarts: 3, max_seconds: 5]) ++ Map.to_list(Map.take(tree, [:max_children]))
    options = options ++ for mode <- List.wrap(tree[:auto_shutdown]), do: {:auto_shutdown, String.to_atom(mode)}

    cond do
      # Elixir cannot say this: a DynamicSupervisor has no such option.
      tree[:strategy] == "simple_one_for_one" and is_map_key(tree, :auto_shutdown) -> {:error, :auto_shutdown_in_pool}
      dynamic?(tree) -> DynamicSupervisor.init(options)
      # Nor this: only a DynamicSupervisor has a cap, and it has no list of children.
      is_map_key(tree, :max_children) -> {:error, :cap_without_pool}
      true -> Supervisor.init(specs, [strategy: String.to_atom(Map.get(tree, :strategy, "one_for_one"))] ++ options)
    end
  end

  @doc "A DynamicSupervisor knows its children only by pid."
  @spec can_make(:supsim_call.call()) :: boolean
  def can_make(%{pool: true, op: :terminate_child, child: child}), do: is_pid(child)
  def can_make(%{pool: true, op: op}), do: op not in [:restart_child, :delete_child, :get_childspec]
  def can_make(_), do: true

  @spec call(boolean, atom, [term]) :: term
  def call(pool?, function, arguments), do: apply(module(pool?), function, arguments)

  @spec start_instance(pid, [Supervisor.child_spec()], binary) :: term
  def start_instance(pool, [%{start: {module, function, arguments}} = template], id) do
    with :ignore <- DynamicSupervisor.start_child(pool, %{template | start: {module, function, arguments ++ [id]}}) do
      {:ok, :undefined}
    end
  end

  # A DynamicSupervisor is given no template that it could refuse, so a pool with a wrong one goes to Supervisor.
  @spec dynamic?(tree) :: boolean
  defp dynamic?(%{strategy: "simple_one_for_one", children: [template]}), do: not is_map_key(template, :significant)
  defp dynamic?(_), do: false

  @spec module(boolean) :: module
  defp module(true), do: DynamicSupervisor
  defp module(false), do: Supervisor
end
